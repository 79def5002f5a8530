/* Standard output, or a file that is replaced whole or not at all. */
#include "cli.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Global, because a signal handler removes it. */
static char draft[PATH_MAX];

static void remove_draft_and_end(int number) {
    (void)unlink(draft);
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void remove_draft_on_signals(void) {
    static const int numbers[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (signal(numbers[i], remove_draft_and_end) == SIG_IGN)
            (void)signal(numbers[i], SIG_IGN);
}

static mode_t mode_of_new_files(void) {
    mode_t mask = umask(0);
    (void)umask(mask);
    return 0666 & ~mask;
}

/* The draft lies beside its destination, because a rename cannot cross file systems. */
static int open_draft(const char *destination, mode_t mode) {
    const char *slash = strrchr(destination, '/');
    int folder_length = slash ? (int)(slash - destination) + 1 : 0;
    if (snprintf(draft, sizeof draft, "%.*s.ffo-XXXXXX", folder_length, destination) >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    remove_draft_on_signals();
    int descriptor = mkstemp(draft);
    if (descriptor >= 0)
        (void)fchmod(descriptor, mode); /* some file systems have no modes */
    return descriptor;
}

static bool is_standard_output(const struct stat *file) {
    struct stat standard;
    return fstat(STDOUT_FILENO, &standard) == 0 && standard.st_dev == file->st_dev &&
           standard.st_ino == file->st_ino;
}

static int open_path(output *out, const char *path) {
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (exists && is_standard_output(&old))
        return dup(STDOUT_FILENO);
    if (exists && !S_ISREG(old.st_mode))
        return open(path, O_WRONLY); /* a device or a pipe cannot be replaced */
    if (exists && out->flags & OUTPUT_NEW) {
        errno = EEXIST;
        return -1;
    }
    if (exists ? access(path, W_OK) != 0 : errno != ENOENT)
        return -1;
    out->destination = exists ? realpath(path, NULL) : strdup(path);
    if (!out->destination)
        return -1;
    mode_t mode = exists ? old.st_mode & 0777 : mode_of_new_files();
    return open_draft(out->destination, out->flags & OUTPUT_SECRET ? 0600 : mode);
}

static void complain_of(const output *file, int error) {
    complain(file->name, "cannot write: %s%s", strerror(error),
             error == EEXIST && file->flags & OUTPUT_NEW ? " (--force replaces it)" : "");
}

bool output_open(output *out, const char *path, unsigned flags) {
    (void)signal(SIGXFSZ, SIG_IGN); /* so that the write fails, and is reported */
    bool standard = !path || strcmp(path, "-") == 0;
    *out = (output){.name = standard ? "standard output" : path, .flags = flags};
    out->descriptor = standard ? STDOUT_FILENO : open_path(out, path);
    if (out->descriptor >= 0)
        return true;
    complain_of(out, errno);
    free(out->destination);
    return false;
}

void output_write(output *file, const char *bytes, size_t size) {
    while (size > 0 && !file->error) {
        ssize_t written = write(file->descriptor, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno != EINTR) {
            file->error = errno;
        }
    }
}

static void note_failure(output *file, int returned) {
    if (returned != 0 && !file->error)
        file->error = errno;
}

/* A file may have appeared since the command began. Not every file system has links, so the name is
 * taken by an empty file, which the draft then replaces. */
static int claim(const char *destination) {
    int descriptor = open(destination, O_WRONLY | O_CREAT | O_EXCL, 0600);
    return descriptor < 0 ? -1 : close(descriptor);
}

bool output_close(output *file, bool keep) {
    bool replace = keep && file->destination;
    if (replace && !file->error)
        note_failure(file, fsync(file->descriptor));
    note_failure(file, close(file->descriptor));
    if (replace && !file->error && file->flags & OUTPUT_NEW)
        note_failure(file, claim(file->destination));
    if (replace && !file->error)
        note_failure(file, rename(draft, file->destination));
    if (file->destination && (!keep || file->error))
        (void)unlink(draft);
    free(file->destination);
    if (file->error)
        complain_of(file, file->error);
    return !file->error;
}
