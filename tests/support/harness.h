/* What every test uses: cmocka, temporary memory, a seeded generator, back ends and comparisons. */
#ifndef FFO_TESTS_HARNESS_H
#define FFO_TESTS_HARNESS_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ffo/ffo.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* The oracle's numbers: 64 bits of precision on x86, 113 on AArch64. */
typedef long double real;

/* Whether FFO_TEST_THIN is set, which thins the sweeps for an emulator. */
bool thin(void);

/* Zeroed memory that lasts until release_to is given an earlier mark. Each block is allocated by
 * itself, so that a sanitizer sees its bounds. For the main thread only. */
void *temporary(size_t count, size_t size);
size_t temporary_mark(void);
void release_to(size_t mark);

double *new_doubles(size_t count);
real *new_reals(size_t count);
int64_t *new_integers(size_t count);
real *widen(const double *values, size_t count);
real *widen_integers(const int64_t *values, size_t count);
double *copy_doubles(const double *values, size_t count);
double *narrow(const real *values, size_t count);

/* The generator uses no libm, so its numbers are the same on every machine. */
void seed_random(uint64_t seed);
size_t random_below(size_t bound);
double *random_reals(size_t count, double bound);    /* uniform in [-bound, bound) */
double *random_integers(size_t count, double bound); /* uniform in [-bound, bound] */

/* A context on each back end. It lasts as long as the program: leave its options as they are. */
enum {
    MAX_BACKENDS = 8
};
size_t backend_count(void);
ffo_context *backend(size_t index);

/* A context of the test's own, to be freed by it. */
ffo_context *new_context(size_t backend_index);

/* Names the case at hand. A failure prints it, with the back end last asked for. */
void describe(const char *format, ...) __attribute__((format(printf, 1, 2)));

typedef struct {
    const char *file;
    int line;
    const char *text;
} place;
#define HERE(text) ((place){__FILE__, __LINE__, text})

_Noreturn void fail_at(place where, const char *format, ...) __attribute__((format(printf, 2, 3)));
void expect_status(place where, const ffo_context *ctx, ffo_status got, ffo_status wanted,
                   const char *cause);
void expect_close(place where, const double *got, const real *wanted, size_t count, real tolerance);
void expect_same(place where, const void *got, const void *wanted, size_t words);
real largest_size(const real *values, size_t count);

#define EXPECT(condition) ((condition) ? (void)0 : fail_at(HERE(#condition), "is false"))
#define EXPECT_OK(ctx, call) expect_status(HERE(#call), ctx, call, FFO_OK, "")

/* The call fails with `status`, and its message contains `cause`. */
#define EXPECT_REFUSED(ctx, call, status, cause)                                                   \
    expect_status(HERE(#call), ctx, call, status, cause)

#define EXPECT_NULL_REFUSED(ctx, call) EXPECT_REFUSED(ctx, call, FFO_ERROR_ARGUMENT, "NULL")

/* Each number is within `tolerance` times the largest one wanted. */
#define EXPECT_CLOSE(got, wanted, count, tolerance)                                                \
    expect_close(HERE(#got), got, wanted, count, tolerance)

/* Arrays of 64-bit numbers have the same bits. */
#define EXPECT_SAME(got, wanted, count) expect_same(HERE(#got), got, wanted, count)

#endif
