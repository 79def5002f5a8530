#include "harness.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char description[256];
static const char *backend_in_use = "any back end";

bool thin(void) {
    const char *value = getenv("FFO_TEST_THIN");
    return value && *value;
}

static void **blocks;
static size_t block_count, block_room;

void *temporary(size_t count, size_t size) {
    if (block_count == block_room) {
        block_room = 2 * block_room + 64;
        void **larger = (void **)realloc((void *)blocks, block_room * sizeof *blocks);
        EXPECT(larger);
        blocks = larger;
    }
    void *block = calloc(count ? count : 1, size);
    EXPECT(block);
    blocks[block_count++] = block;
    return block;
}

size_t temporary_mark(void) {
    return block_count;
}

void release_to(size_t mark) {
    while (block_count > mark)
        free(blocks[--block_count]);
}

double *new_doubles(size_t count) {
    return temporary(count, sizeof(double));
}

real *new_reals(size_t count) {
    return temporary(count, sizeof(real));
}

int64_t *new_integers(size_t count) {
    return temporary(count, sizeof(int64_t));
}

real *widen(const double *values, size_t count) {
    real *out = new_reals(count);
    for (size_t i = 0; i < count; i++)
        out[i] = values[i];
    return out;
}

real *widen_integers(const int64_t *values, size_t count) {
    real *out = new_reals(count);
    for (size_t i = 0; i < count; i++)
        out[i] = (real)values[i];
    return out;
}

double *copy_doubles(const double *values, size_t count) {
    return count ? memcpy(new_doubles(count), values, count * sizeof *values) : NULL;
}

double *narrow(const real *values, size_t count) {
    double *out = new_doubles(count);
    for (size_t i = 0; i < count; i++)
        out[i] = (double)values[i];
    return out;
}

static uint64_t random_state;

void seed_random(uint64_t seed) {
    random_state = seed;
}

/* SplitMix64, of Steele, Lea and Flood. */
static uint64_t random_word(void) {
    random_state += 0x9e3779b97f4a7c15U;
    uint64_t word = random_state;
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9U;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebU;
    return word ^ (word >> 31);
}

size_t random_below(size_t bound) {
    EXPECT(bound > 0);
    return random_word() % bound;
}

double *random_reals(size_t count, double bound) {
    double *out = new_doubles(count);
    for (size_t i = 0; i < count; i++)
        out[i] = ((double)(random_word() >> 11) * 0x1p-52 - 1) * bound;
    return out;
}

double *random_integers(size_t count, double bound) {
    double *out = new_doubles(count);
    for (size_t i = 0; i < count; i++)
        out[i] = (double)random_below(2 * (size_t)bound + 1) - bound;
    return out;
}

size_t backend_count(void) {
    size_t count = 0;
    while (ffo_backend_name(count))
        count++;
    EXPECT(count >= 1 && count <= MAX_BACKENDS);
    return count;
}

ffo_context *new_context(size_t backend_index) {
    ffo_context *ctx = NULL;
    EXPECT(ffo_context_new(&ctx) == FFO_OK);
    EXPECT_OK(ctx, ffo_context_set_backend(ctx, ffo_backend_name(backend_index)));
    backend_in_use = ffo_context_backend(ctx);
    return ctx;
}

ffo_context *backend(size_t index) {
    static ffo_context *contexts[MAX_BACKENDS];
    if (!contexts[index])
        contexts[index] = new_context(index);
    backend_in_use = ffo_context_backend(contexts[index]);
    return contexts[index];
}

void describe(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(description, sizeof description, format, arguments);
    va_end(arguments);
}

void fail_at(place where, const char *format, ...) {
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    print_error("%s, on %s:\n  %s\n  %s\n", description, backend_in_use, where.text, detail);
    description[0] = '\0';
    _fail(where.file, where.line);
    abort(); /* cmocka jumps out of the test, but does not declare so */
}

void expect_status(place where, const ffo_context *ctx, ffo_status got, ffo_status wanted,
                   const char *cause) {
    const char *message = ffo_context_error(ctx);
    if (got != wanted)
        fail_at(where, "gave \"%s\" and not \"%s\"; the last message is \"%s\"",
                ffo_status_text(got), ffo_status_text(wanted), message);
    if (wanted != FFO_OK && (!*message || !strstr(message, cause)))
        fail_at(where, "the message \"%s\" does not say \"%s\"", message, cause);
}

real largest_size(const real *values, size_t count) {
    real largest = 0;
    for (size_t i = 0; i < count; i++)
        if (!(fabsl(values[i]) <= largest))
            largest = fabsl(values[i]);
    return largest;
}

void expect_close(place where, const double *got, const real *wanted, size_t count,
                  real tolerance) {
    real allowed = tolerance * largest_size(wanted, count);
    for (size_t i = 0; i < count; i++)
        if (!(fabsl(got[i] - wanted[i]) <= allowed))
            fail_at(where, "number %zu of %zu is %.17g, and not within %.3Lg of %.17Lg", i, count,
                    got[i], allowed, wanted[i]);
}

void expect_same(place where, const void *got, const void *wanted, size_t words) {
    for (size_t i = 0; i < words; i++) {
        uint64_t a, b;
        memcpy(&a, (const char *)got + i * sizeof a, sizeof a);
        memcpy(&b, (const char *)wanted + i * sizeof b, sizeof b);
        if (a != b)
            fail_at(where, "number %zu of %zu has bits %016" PRIx64 ", and not %016" PRIx64, i,
                    words, a, b);
    }
}
