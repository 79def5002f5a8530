/* base/system.h, on a made-up tree of control groups; and sizes that are refused unbuilt. */
#include "base/system.h"
#include "harness.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    EXPECT(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static size_t limit_of(const char *membership) {
    write_file("membership", membership);
    return ffo_group_memory("membership", ".");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *where) {
    (void)status;
    (void)kind;
    (void)where;
    return remove(path);
}

static void the_least_limit_of_a_group_and_its_ancestors(void **state) {
    (void)state;
    char folder[] = "groups-XXXXXX";
    EXPECT(mkdtemp(folder) && chdir(folder) == 0);
    EXPECT(!mkdir("a", 0700) && !mkdir("a/b", 0700) && !mkdir("memory", 0700) &&
           !mkdir("memory/c", 0700));
    write_file("a/b/memory.max", "max\n");
    EXPECT(limit_of("0::/a/b\n") == SIZE_MAX);
    write_file("a/memory.max", "5000\n");
    EXPECT(limit_of("0::/a/b\n") == 5000);
    EXPECT(limit_of("0::/\n") == SIZE_MAX);
    write_file("memory/c/memory.limit_in_bytes", "3000\n");
    EXPECT(limit_of("5:pids:/a\n4:memory:/c\n0::/a\n") == 3000);
    write_file("memory.max", "1000\n");
    EXPECT(limit_of("0::/hidden/by/a/container\n") == 1000);
    EXPECT(ffo_group_memory("absent", ".") == SIZE_MAX);
    EXPECT(chdir("..") == 0 && nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS) == 0);
}

static void sizes_are_judged_by_their_shape(void **state) {
    (void)state;
    ffo_context *ctx = new_context(0);
    EXPECT(ffo_system_memory() > (size_t)16 << 20);
    EXPECT_OK(ctx, ffo_lattice_check_size(ctx, FFO_RING_NEGACYCLIC, 1024, 2, 2));
    /* The triangle of 1000003^2 / 2 doubles. */
    EXPECT_REFUSED(ctx, ffo_lattice_check_size(ctx, FFO_RING_CYCLIC, 1000003, 1, 0),
                   FFO_ERROR_MEMORY, "needs 3.6 TiB");
    EXPECT_REFUSED(ctx, ffo_lattice_check_size(ctx, FFO_RING_CYCLIC, 67108859, 4096, 4096),
                   FFO_ERROR_MEMORY, "EiB");
    EXPECT_REFUSED(ctx, ffo_lattice_check_size(ctx, FFO_RING_CYCLIC, FFO_MAX_ORDER + 1, 1, 1),
                   FFO_ERROR_LIMIT, "order");
    EXPECT_REFUSED(ctx, ffo_lattice_check_size(ctx, FFO_RING_CYCLIC, 1, 1, FFO_MAX_RANK + 1),
                   FFO_ERROR_LIMIT, "4096");
    EXPECT_OK(ctx, ffo_context_set_memory_limit(ctx, 1 << 16));
    EXPECT_REFUSED(ctx, ffo_lattice_check_size(ctx, FFO_RING_NEGACYCLIC, 1024, 2, 2),
                   FFO_ERROR_MEMORY, "limit of 64.0 KiB");
    ffo_context_free(ctx);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_least_limit_of_a_group_and_its_ancestors),
        cmocka_unit_test(sizes_are_judged_by_their_shape),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
