/* The command line and the files of the Falcon example. */
#include "common.h"
#include "falcon.h"

#include <errno.h>
#include <fcntl.h>
#include <openssl/crypto.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char USAGE[] =
    "Usage: falcon keygen 512|1024 SECRET_KEY PUBLIC_KEY\n"
    "       falcon sign [--padded] SECRET_KEY MESSAGE SIGNATURE\n"
    "       falcon verify PUBLIC_KEY MESSAGE SIGNATURE\n\n"
    "Falcon signatures in the round-3 formats: an example of ffo, not for real secrets.\n"
    "Words in capitals name files. No file is ever overwritten.\n";

enum {
    EXIT_USAGE = 2,
    MAX_FILES = 3,
    /* Far beyond any key or signature. */
    SMALL_FILE = 1 << 16,
    LONGEST_MESSAGE = 1 << 30
};

/* Owns the files that a command has read, so that all are wiped in one place. */
typedef struct session {
    ffo_context *ctx;
    uint8_t *buffers[MAX_FILES];
    size_t sizes[MAX_FILES];
    size_t count;
} session;

static bool fail(const char *subject, const char *cause) {
    fprintf(stderr, "falcon: %s: %s\n", subject, cause);
    return false;
}

static bool succeeds(const char *subject, falcon_error error) {
    return !error || fail(subject, error);
}

static const char *read_all(uint8_t **data, size_t *size, int file, size_t limit) {
    for (size_t room = 0; *size <= limit;) {
        if (*size == room) {
            room = room ? 2 * room : SMALL_FILE;
            uint8_t *larger = OPENSSL_clear_realloc(*data, *size, room);
            if (!larger)
                return strerror(ENOMEM);
            *data = larger;
        }
        ssize_t got = read(file, *data + *size, room - *size);
        if (got <= 0)
            return got < 0 ? strerror(errno) : NULL;
        *size += (size_t)got;
    }
    return strerror(EFBIG);
}

static bool load(session *run, falcon_bytes *out, const char *path, size_t limit) {
    int file = open(path, O_RDONLY);
    if (file < 0)
        return fail(path, strerror(errno));
    size_t i = run->count++;
    const char *error = read_all(&run->buffers[i], &run->sizes[i], file, limit);
    close(file);
    *out = (falcon_bytes){run->buffers[i], run->sizes[i]};
    return succeeds(path, error);
}

static const char *write_all(int file, const uint8_t *data, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t put = write(file, data + done, size - done);
        if (put < 0)
            return strerror(errno);
        done += (size_t)put;
    }
    return NULL;
}

/* Makes a whole new file, or none. */
static bool save(const char *path, mode_t mode, const uint8_t *data, size_t size) {
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL, mode);
    if (file < 0)
        return fail(path, strerror(errno));
    const char *error = write_all(file, data, size);
    if (close(file) != 0 && !error)
        error = strerror(errno);
    if (error)
        unlink(path);
    return succeeds(path, error);
}

static bool keygen(session *run, size_t degree, const char *secret_path, const char *public_path) {
    falcon_key_pair keys;
    bool done = succeeds("keygen", falcon_keygen(run->ctx, &keys, degree)) &&
                save(public_path, 0666, keys.public_key, keys.public_size);
    if (done && !save(secret_path, 0600, keys.secret_key, keys.secret_size)) {
        unlink(public_path);
        done = false;
    }
    OPENSSL_cleanse(&keys, sizeof keys);
    return done;
}

static bool sign(session *run, char **paths, falcon_format format) {
    falcon_bytes key;
    falcon_bytes message;
    falcon_signer *signer = NULL;
    falcon_signature signature;
    bool done = load(run, &key, paths[0], SMALL_FILE) &&
                succeeds(paths[0], falcon_signer_new(run->ctx, &signer, key)) &&
                load(run, &message, paths[1], LONGEST_MESSAGE) &&
                succeeds("sign", falcon_sign(run->ctx, &signature, signer, message, format)) &&
                save(paths[2], 0666, signature.data, signature.size);
    falcon_signer_free(signer);
    return done;
}

static bool verify(session *run, char **paths) {
    falcon_bytes key;
    falcon_bytes message;
    falcon_bytes signature;
    falcon_verifier *verifier = NULL;
    bool valid = load(run, &key, paths[0], SMALL_FILE) &&
                 succeeds(paths[0], falcon_verifier_new(run->ctx, &verifier, key)) &&
                 load(run, &message, paths[1], LONGEST_MESSAGE) &&
                 load(run, &signature, paths[2], SMALL_FILE) &&
                 succeeds(paths[2], falcon_verify(run->ctx, verifier, message, signature));
    falcon_verifier_free(verifier);
    if (valid)
        puts("valid");
    return valid;
}

static bool is(const char *word, const char *expected) {
    return strcmp(word, expected) == 0;
}

static int run_command(session *run, int count, char **words) {
    if (count == 1 && is(words[0], "--help")) {
        fputs(USAGE, stdout);
        return EXIT_SUCCESS;
    }
    bool done = false;
    if (count == 4 && is(words[0], "keygen") && (is(words[1], "512") || is(words[1], "1024"))) {
        done = keygen(run, strtoul(words[1], NULL, 10), words[2], words[3]);
    } else if (count == 4 && is(words[0], "sign") && !is(words[1], "--padded")) {
        done = sign(run, words + 1, FALCON_COMPRESSED);
    } else if (count == 5 && is(words[0], "sign") && is(words[1], "--padded")) {
        done = sign(run, words + 2, FALCON_PADDED);
    } else if (count == 4 && is(words[0], "verify")) {
        done = verify(run, words + 1);
    } else {
        fputs(USAGE, stderr);
        return EXIT_USAGE;
    }
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
    session run = {.ctx = new_context()};
    int status = run_command(&run, argc - 1, argv + 1);
    for (size_t i = 0; i < run.count; i++)
        OPENSSL_clear_free(run.buffers[i], run.sizes[i]);
    ffo_context_free(run.ctx);
    return status;
}
