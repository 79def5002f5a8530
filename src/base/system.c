#include "base/system.h"

#include <ffo/context.h>

#include "base/arith.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TEXT_SIZE = 4096,
    /* A thread has a stack of 8 MiB, and glibc reserves 128 MiB of addresses to give it a heap.
     * Without one, each small block takes a page, which no estimate allows for. */
    THREAD_ADDRESSES = 160 << 20,
    THREAD_DATA = 32 << 20
};

/* A file that cannot be read counts as empty. */
static void read_text(char *out, size_t size, const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = descriptor < 0 ? 0 : read(descriptor, out, size - 1);
    out[length > 0 ? length : 0] = '\0';
    if (descriptor >= 0)
        (void)close(descriptor);
}

/* Cuts `group` down to nothing on the way. A container sees its own group at the top. */
static size_t least_on_path(const char *mount, const char *controller, char *group,
                            const char *name) {
    size_t least = SIZE_MAX;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[TEXT_SIZE], number[32] = "";
        if (snprintf(path, sizeof path, "%s%s%s/%s", mount, controller, group, name) < TEXT_SIZE)
            read_text(number, sizeof number, path);
        size_t limit = (size_t)strtoull(number, NULL, 10); /* 0 for "max" */
        least = limit ? ffo_min(least, limit) : least;
    }
    return least;
}

/* Version 2 has the line "0::PATH", and version 1 has "N:memory:PATH". */
size_t ffo_group_memory(const char *membership, const char *mount) {
    static const char first[] = ":memory:", second[] = "0::";
    char text[TEXT_SIZE], *rest = NULL;
    read_text(text, sizeof text, membership);
    size_t least = SIZE_MAX;
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        char *found = strstr(line, first);
        if (strncmp(line, second, strlen(second)) == 0)
            least = ffo_min(least, least_on_path(mount, "", line + strlen(second), "memory.max"));
        else if (found)
            least = ffo_min(least, least_on_path(mount, "/memory", found + strlen(first),
                                                 "memory.limit_in_bytes"));
    }
    return least;
}

size_t ffo_system_memory(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    size_t machine = pages > 0 ? (size_t)pages * (size_t)sysconf(_SC_PAGESIZE) : SIZE_MAX / 4;
    return ffo_min(machine, ffo_group_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
}

static size_t limit_on(int resource) {
    struct rlimit limit;
    bool finite = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return finite ? (size_t)limit.rlim_cur : SIZE_MAX;
}

size_t ffo_process_memory(void) {
    return ffo_min(limit_on(RLIMIT_AS), limit_on(RLIMIT_DATA));
}

size_t ffo_affordable_threads(void) {
    return ffo_max(
        ffo_min(limit_on(RLIMIT_AS) / THREAD_ADDRESSES, limit_on(RLIMIT_DATA) / THREAD_DATA), 1);
}
