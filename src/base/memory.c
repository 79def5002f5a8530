#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    LINE = 64,
    HUGE_PAGE = 2 << 20,
    SURELY_AVAILABLE = 64 << 20 /* below this, asking for the machine's size is not worth a call */
};

/* Stands just before each block. */
typedef struct {
    void *start;
    size_t bytes;
} header;

static header *header_of(void *block) {
    return (header *)block - 1;
}

static double mebibytes(double bytes) {
    return bytes / 0x1p20;
}

static ffo_status out_of_memory(ffo_context *ctx, double bytes) {
    return FFO_FAIL(ctx, FFO_ERROR_MEMORY, "out of memory: %.0f MiB could not be had",
                    mebibytes(bytes) + 0.5);
}

ffo_status ffo_check_memory(ffo_context *ctx, double bytes) {
    double limit = (double)ctx->options.memory_limit;
    if (limit > 0 && bytes > limit)
        return FFO_FAIL(ctx, FFO_ERROR_MEMORY,
                        "this needs %.3g MiB of memory, over the limit of %.3g MiB",
                        mebibytes(bytes), mebibytes(limit));
    if (bytes < SURELY_AVAILABLE)
        return FFO_OK;
    long pages = sysconf(_SC_PHYS_PAGES);
    double machine = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : 0x1p46;
    if (bytes > machine)
        return FFO_FAIL(ctx, FFO_ERROR_MEMORY,
                        "this needs %.0f MiB of memory, and the machine has %.0f MiB",
                        mebibytes(bytes), mebibytes(machine));
    return FFO_OK;
}

ffo_status ffo_probe_memory(ffo_context *ctx, double bytes) {
    FFO_TRY(ffo_check_memory(ctx, bytes));
    void *volatile probe = malloc((size_t)bytes + 1);
    if (!probe)
        return out_of_memory(ctx, bytes);
    free(probe);
    return FFO_OK;
}

/* Long transforms stride across many pages, and a fresh tree faults in every one of its own. */
static void prefer_huge_pages(char *block, size_t bytes) {
#ifdef MADV_HUGEPAGE
    size_t skipped = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= skipped + HUGE_PAGE)
        (void)madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

void *ffo_allocate(ffo_context *ctx, size_t count, size_t size) {
    if (ffo_check_memory(ctx, (double)count * (double)size) != FFO_OK)
        return NULL;
    size_t bytes = count * size;
    char *start = malloc(bytes + sizeof(header) + LINE);
    if (!start) {
        (void)out_of_memory(ctx, (double)bytes);
        return NULL;
    }
    char *block = start + sizeof(header);
    block += -(uintptr_t)block % LINE;
    *header_of(block) = (header){start, bytes};
    prefer_huge_pages(block, bytes);
    return block;
}

void *ffo_allocate_zeroed(ffo_context *ctx, size_t count, size_t size) {
    void *block = ffo_allocate(ctx, count, size);
    return block ? memset(block, 0, count * size) : NULL;
}

ffo_status ffo_grow(ffo_context *ctx, void *block_address, size_t count, size_t size) {
    void *block;
    memcpy(&block, block_address, sizeof block);
    size_t held = block ? header_of(block)->bytes / size : 0;
    if (block && count <= held)
        return FFO_OK;
    void *larger = ffo_allocate(ctx, count > 2 * held ? count : 2 * held, size);
    if (!larger)
        return FFO_ERROR_MEMORY;
    if (block)
        memcpy(larger, block, held * size);
    ffo_release(block);
    memcpy(block_address, &larger, sizeof larger);
    return FFO_OK;
}

void ffo_wipe(void *memory, size_t bytes) {
    memset(memory, 0, bytes);
    __asm__ volatile("" : : "r"(memory) : "memory"); /* keeps the stores from being dropped */
}

void ffo_release(void *block) {
    if (!block)
        return;
    ffo_wipe(block, header_of(block)->bytes);
    free(header_of(block)->start);
}

double *ffo_scratch(ffo_context *ctx, size_t count) {
    if (!ctx->scratch || count > ctx->scratch_size) {
        ffo_release(ctx->scratch);
        ctx->scratch = ffo_allocate(ctx, count, sizeof(double));
        ctx->scratch_size = count;
    }
    return ctx->scratch;
}
