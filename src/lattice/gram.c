/* Whether a Gram matrix is self-adjoint: exactly if it is an integer one, and else to within the
 * rounding of whoever computed it. */
#include "lattice/exact.h"

enum {
    AGREEING_BITS = 40
};

static ffo_status compare(ffo_context *ctx, const ffo_lattice *lattice, const ffo_rationals *gram,
                          const ffo_rationals *adjoint) {
    size_t bits = ffo_integers_bits(ffo_const(gram->numerators), gram->count);
    /* A real matrix of large doubles passes for an integer one. */
    bool exactly = lattice->integer && (lattice->rounded || bits <= 53);
    for (size_t i = 0; i < gram->count; i++) {
        mpz_ptr difference = adjoint->numerators[i];
        mpz_sub(difference, difference, gram->numerators[i]);
        size_t entry = i / lattice->ring->degree;
        size_t row = entry / lattice->rows + 1, col = entry % lattice->rows + 1;
        if (mpz_sgn(difference) &&
            (exactly || mpz_sizeinbase(difference, 2) + AGREEING_BITS > bits))
            return FFO_FAIL(ctx, FFO_ERROR_ARGUMENT,
                            "the Gram matrix is not self-adjoint: row %zu, column %zu is not the "
                            "adjoint of row %zu, column %zu",
                            row, col, col, row);
    }
    return FFO_OK;
}

ffo_status ffo_check_self_adjoint(ffo_context *ctx, const ffo_lattice *lattice) {
    const ffo_rationals *gram;
    ffo_rationals adjoint;
    FFO_TRY(ffo_exact_matrix(ctx, &gram, lattice));
    ffo_status status = ffo_exact_adjoint(ctx, &adjoint, lattice->ring, gram, lattice->rows);
    if (status == FFO_OK)
        status = compare(ctx, lattice, gram, &adjoint);
    ffo_rationals_clear(&adjoint);
    return status;
}
