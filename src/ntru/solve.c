/* The NTRU equation fG - gF = q, by the tower of field norms of Pornin and Prest (PKC 2019).
 *
 * With y = x^2 and f(x) = f0(y) + x f1(y), the norm N(f) = f(x) f(-x) = f0^2 - y f1^2 has half the
 * degree. If N(f) G' - N(g) F' = q, then
 *
 *   F = F'(x^2) g(-x)      G = G'(x^2) f(-x)
 *
 * solve the equation above, and are then reduced against (f, g). In degree 1 the norms are the
 * resultants, and Euclid's algorithm solves it. */
#include "ntru/solve.h"

#include <ffo/poly_mpz.h>

#include "base/memory.h"
#include "ntru/reduce.h"

/* One level. Its arrays of 2 n integers are pairs: (f, g), (F, G), or the same in the ring below,
 * one after the other. */
typedef struct {
    const ffo_ring *ring_below;
    size_t half;
    mpz_t *parts; /* f0, f1, g0, g1, which share their digits with f and g */
    mpz_t *small_below, *big_below, *product;
} level;

static ffo_status take_norms(ffo_context *ctx, const level *at) {
    size_t half = at->half;
    for (size_t which = 0; which < 2; which++) {
        const mpz_t *even = ffo_const(at->parts) + 2 * which * half, *odd = even + half;
        mpz_t *norm = at->small_below + which * half;
        FFO_TRY(ffo_ring_multiply_mpz(ctx, norm, at->ring_below, even, even));
        FFO_TRY(ffo_ring_multiply_mpz(ctx, at->product, at->ring_below, odd, odd));
        mpz_add(norm[0], norm[0], at->product[half - 1]);
        for (size_t i = 1; i < half; i++)
            mpz_sub(norm[i], norm[i], at->product[i - 1]);
    }
    return FFO_OK;
}

static ffo_status lift(ffo_context *ctx, mpz_t *big, const level *at) {
    size_t half = at->half;
    for (size_t part = 0; part < 4; part++) {
        size_t which = part / 2, odd = part % 2;
        FFO_TRY(ffo_ring_multiply_mpz(ctx, at->product, at->ring_below,
                                      ffo_const(at->big_below) + which * half,
                                      ffo_const(at->parts) + (part ^ 2) * half));
        for (size_t i = 0; i < half; i++) {
            if (odd)
                mpz_neg(at->product[i], at->product[i]);
            mpz_swap(big[2 * (which * half + i) + odd], at->product[i]);
        }
    }
    return FFO_OK;
}

static ffo_status solve_integers(ffo_context *ctx, mpz_t *big, bool *solved, const mpz_t *small,
                                 int64_t q) {
    FFO_TRY(ffo_probe_integers(ctx, 16, ffo_integers_bits(small, 2) + 64));
    mpz_t divisor;
    mpz_init(divisor);
    mpz_gcdext(divisor, big[1], big[0], small[0], small[1]);
    *solved = mpz_cmp_ui(divisor, 1) == 0;
    ffo_integer_clear(divisor);
    mpz_mul_si(big[0], big[0], -q);
    mpz_mul_si(big[1], big[1], q);
    return FFO_OK;
}

/* Leaves (F, G) in `big`, unreduced. */
static ffo_status solve(ffo_context *ctx, mpz_t *big, bool *solved, ffo_ring *const *rings,
                        const mpz_t *small, int64_t q);

static ffo_status solve_through(ffo_context *ctx, mpz_t *big, bool *solved, const level *at,
                                ffo_ring *const *rings, int64_t q) {
    FFO_TRY(take_norms(ctx, at));
    FFO_TRY(solve(ctx, at->big_below, solved, rings + 1, ffo_const(at->small_below), q));
    if (!*solved)
        return FFO_OK;
    FFO_TRY(ffo_reduce_pair(ctx, at->big_below, rings[1], ffo_const(at->small_below), false));
    FFO_TRY(ffo_report_progress(ctx, at->half, 2 * at->half));
    return lift(ctx, big, at);
}

static ffo_status solve(ffo_context *ctx, mpz_t *big, bool *solved, ffo_ring *const *rings,
                        const mpz_t *small, int64_t q) {
    size_t n = rings[0]->degree, half = n / 2;
    if (n == 1)
        return solve_integers(ctx, big, solved, small, q);
    level at = {.ring_below = rings[1], .half = half};
    at.parts = ffo_allocate(ctx, 2 * n, sizeof *at.parts);
    at.small_below = at.parts ? ffo_integers_new(ctx, 5 * half) : NULL;
    ffo_status status = FFO_ERROR_MEMORY;
    if (at.small_below) {
        at.big_below = at.small_below + n;
        at.product = at.big_below + n;
        for (size_t i = 0; i < 2 * n; i++)
            *at.parts[(i & n) + i % 2 * half + (i & (n - 1)) / 2] = *small[i];
        status = solve_through(ctx, big, solved, &at, rings, q);
    }
    ffo_integers_free(at.small_below, 5 * half);
    ffo_release(at.parts);
    return status;
}

/* f and g can be coprime though their resultants are not: they then lie in conjugate primes, and
 * adding f to g a few times moves it out. Since f G - (g + t f) F = f (G - t F) - g F, a solution
 * carries over. `pairs` is (f, g), and then room for (F, G). */
static ffo_status solve_shifted(ffo_context *ctx, mpz_t *pairs, bool *solved,
                                const ffo_ntru_tower *tower, int64_t q, size_t tries) {
    size_t n = tower->rings[0]->degree, t = 0;
    mpz_t *f = pairs, *g = f + n, *big_f = g + n, *big_g = big_f + n;
    FFO_TRY(solve(ctx, big_f, solved, tower->rings, ffo_const(f), q));
    while (!*solved && ++t < tries) {
        FFO_TRY(ffo_report_progress(ctx, t, tries));
        FFO_TRY(ffo_poly_add_mpz(ctx, g, ffo_const(g), n, ffo_const(f), n));
        FFO_TRY(solve(ctx, big_f, solved, tower->rings, ffo_const(f), q));
    }
    if (!*solved)
        return FFO_OK;
    for (size_t i = 0; t > 0 && i < n; i++) {
        mpz_submul_ui(g[i], f[i], t);
        mpz_submul_ui(big_g[i], big_f[i], t);
    }
    return ffo_reduce_pair(ctx, big_f, tower->rings[0], ffo_const(f), true);
}

static ffo_status write_basis(ffo_context *ctx, int64_t *basis, const mpz_t *pairs, size_t n) {
    for (size_t entry = 0; entry < 4; entry++) {
        int64_t *out = basis + entry * n;
        if (!ffo_narrow(out, pairs + (entry ^ 1) * n, n))
            return FFO_FAIL(ctx, FFO_ERROR_RANGE, "the completed basis does not fit 64 bits");
        for (size_t i = 0; entry % 2 && i < n; i++)
            out[i] = -out[i];
    }
    return FFO_OK;
}

ffo_status ffo_ntru_solve(ffo_context *ctx, int64_t *basis, bool *solved,
                          const ffo_ntru_tower *tower, int64_t q, const int64_t *pair,
                          size_t tries) {
    size_t n = tower->rings[0]->degree;
    mpz_t *pairs = ffo_widen(ctx, pair, 2 * n, 2 * n);
    ffo_status status =
        pairs ? solve_shifted(ctx, pairs, solved, tower, q, tries) : FFO_ERROR_MEMORY;
    if (status == FFO_OK && *solved)
        status = write_basis(ctx, basis, ffo_const(pairs), n);
    ffo_integers_free(pairs, 4 * n);
    return status;
}
