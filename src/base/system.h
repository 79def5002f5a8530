/* The bounds that the system sets on this process's memory. */
#ifndef FFO_BASE_SYSTEM_H
#define FFO_BASE_SYSTEM_H

#include <stddef.h>

/* The least limit of a process's control groups and their ancestors, or SIZE_MAX. `membership` is a
 * file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup. */
size_t ffo_group_memory(const char *membership, const char *mount);

/* The lesser of the limits on address space and on data, or SIZE_MAX. */
size_t ffo_process_memory(void);

/* How many threads those two limits leave room for; at least 1. */
size_t ffo_affordable_threads(void);

#endif
