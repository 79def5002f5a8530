#include <ffo/poly_mpz.h>

#include "base/arith.h"
#include "poly/kronecker.h"
#include "ring/exact.h"

ffo_status ffo_ring_multiply_mpz(ffo_context *ctx, mpz_t *out, const ffo_ring *ring, const mpz_t *a,
                                 const mpz_t *b) {
    FFO_REQUIRE(ctx, out && ring && a && b);
    size_t n = ring->degree, size = ffo_max(2 * n - 1, ffo_exact_work_size(ring));
    size_t bits = ffo_integers_bits(a, n) + ffo_integers_bits(b, n) + ffo_bit_length(n);
    mpz_t *work = ffo_integers_new(ctx, size);
    if (!work)
        return FFO_ERROR_MEMORY;
    ffo_status status = ffo_kronecker_multiply(ctx, work, a, n, b, n, bits);
    if (status == FFO_OK) {
        for (size_t i = ring->order; i < 2 * n - 1; i++) {
            mpz_ptr low = work[i - ring->order];
            (ring->kind == FFO_RING_NEGACYCLIC ? mpz_sub : mpz_add)(low, low, work[i]);
            mpz_set_ui(work[i], 0);
        }
        ffo_run_exactly(&ring->power_basis.to_powers, work);
        for (size_t i = 0; i < n; i++)
            mpz_swap(out[i], work[i]);
    }
    ffo_integers_free(work, size);
    return status;
}
