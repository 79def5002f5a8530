/* Standard output, or a file that is replaced whole or not at all. */
#include "cli.h"
#include "progress.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    COPIED_AT_ONCE = 64 << 10
};

/* Global, because a signal handler removes it. */
static char draft[PATH_MAX];

static const int ENDING_SIGNALS[] = {SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU};

void output_abandon(void) {
    if (*draft)
        (void)unlink(draft);
}

/* Dying of the signal itself tells a shell to stop its script too. */
static void clean_up_and_end(int number) {
    output_abandon();
    progress_abandon(); /* NOLINT(bugprone-signal-handler): it uses only atomics and write */
    (void)signal(number, SIG_DFL);
    (void)raise(number);
}

static void clean_up_on_signals(void) {
    (void)signal(SIGXFSZ, SIG_IGN); /* so that the write fails, and is reported */
    for (size_t i = 0; i < sizeof ENDING_SIGNALS / sizeof *ENDING_SIGNALS; i++)
        if (signal(ENDING_SIGNALS[i], clean_up_and_end) == SIG_IGN)
            (void)signal(ENDING_SIGNALS[i], SIG_IGN);
}

/* For two calls that leave a stray file if a signal parts them. */
static sigset_t delay_signals(void) {
    sigset_t all, before;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_BLOCK, &all, &before);
    return before;
}

static void resume_signals(const sigset_t *before) {
    (void)pthread_sigmask(SIG_SETMASK, before, NULL);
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
    bool temporary = file->deferred >= 0 && error != EPIPE;
    complain(file->name, "cannot write%s: %s%s", temporary ? " its temporary copy" : "",
             strerror(error),
             error == EEXIST && file->flags & OUTPUT_NEW ? " (--force replaces it)" : "");
}

bool output_open(output *out, const char *path, unsigned flags) {
    clean_up_on_signals();
    bool standard = !path || strcmp(path, "-") == 0;
    *out = (output){.name = standard ? "standard output" : path, .flags = flags, .deferred = -1};
    out->descriptor = standard ? STDOUT_FILENO : open_path(out, path);
    out->terminal = out->descriptor >= 0 && isatty(out->descriptor);
    if (out->descriptor >= 0)
        return true;
    complain_of(out, errno);
    free(out->destination);
    return false;
}

static bool await(int descriptor, short events, int milliseconds) {
    struct pollfd watched = {.fd = descriptor, .events = events};
    return poll(&watched, 1, milliseconds) > 0;
}

static void write_all(output *file, int descriptor, const char *bytes, size_t size) {
    while (size > 0 && !file->error) {
        ssize_t written = write(descriptor, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            (void)await(descriptor, POLLOUT, -1);
        } else if (errno != EINTR) {
            file->error = errno;
        }
    }
}

void output_write(output *file, const char *bytes, size_t size) {
    if (file->deferred >= 0 && await(file->deferred, 0, 0)) {
        (void)raise(SIGPIPE); /* as a write to it would */
        file->error = EPIPE;
    }
    if (file->terminal)
        progress_hide();
    write_all(file, file->descriptor, bytes, size);
    if (file->terminal)
        progress_show(size > 0 && bytes[size - 1] != '\n');
}

/* A file with no name, which the system removes however the process ends. */
static int open_temporary(void) {
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/ffo-XXXXXX", folder && *folder ? folder : "/tmp") >=
        PATH_MAX) {
        errno = ENAMETOOLONG;
        return -1;
    }
    sigset_t before = delay_signals();
    int descriptor = mkstemp(path);
    if (descriptor >= 0)
        (void)unlink(path);
    resume_signals(&before);
    return descriptor;
}

void output_leave_room(output *file, size_t size) {
    file->room = lseek(file->descriptor, 0, SEEK_CUR);
    if (file->room >= 0 && !(fcntl(file->descriptor, F_GETFL) & O_APPEND)) {
        if (lseek(file->descriptor, (off_t)size, SEEK_CUR) < 0)
            file->error = errno;
        return;
    }
    file->deferred = file->descriptor;
    file->descriptor = open_temporary();
    if (file->descriptor < 0)
        file->error = errno;
}

static void copy_temporary(output *file, int temporary) {
    char bytes[COPIED_AT_ONCE];
    ssize_t size = 0;
    for (off_t place = 0; !file->error && (size = pread(temporary, bytes, sizeof bytes, place)) > 0;
         place += size)
        write_all(file, file->descriptor, bytes, (size_t)size);
    if (size < 0)
        file->error = errno;
}

void output_fill_room(output *file, const char *bytes, size_t size) {
    if (file->error)
        return;
    if (file->deferred < 0) {
        errno = EIO; /* for a short write */
        if (pwrite(file->descriptor, bytes, size, file->room) != (ssize_t)size)
            file->error = errno;
        return;
    }
    int temporary = file->descriptor;
    file->descriptor = file->deferred;
    file->deferred = -1;
    write_all(file, file->descriptor, bytes, size);
    copy_temporary(file, temporary);
    (void)close(temporary);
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
    sigset_t before = delay_signals();
    if (replace && !file->error && file->flags & OUTPUT_NEW)
        note_failure(file, claim(file->destination));
    if (replace && !file->error)
        note_failure(file, rename(draft, file->destination));
    if (file->destination && (!keep || file->error))
        (void)unlink(draft);
    resume_signals(&before);
    free(file->destination);
    if (file->error)
        complain_of(file, file->error);
    return !file->error;
}
