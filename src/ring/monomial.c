#include "ring/monomial.h"

#include <string.h>

bool ffo_move_exponents(const ffo_workspace *space, double *out, const double *in, bool invert,
                        size_t shift) {
    const ffo_ring *ring = space->ring;
    size_t degree = ring->degree, period = ring->period;
    bool reduce = ring->kind == FFO_RING_CYCLOTOMIC && ring->order > 1;
    double *wide = reduce ? space->conversion : out, peak = 0;
    if (reduce)
        memset(wide, 0, ring->power_basis.to_powers.work_size * sizeof *wide);
    for (size_t i = 0; i < degree; i++) {
        size_t exponent = (shift + (invert ? period - i : i)) % period;
        if (exponent < ring->order)
            wide[exponent] = in[i];
        else
            wide[exponent - degree] = 0 - in[i];
    }
    if (!reduce)
        return true;
    ffo_transfer_kernels_for(space->backend)->reduce(ring, wide, &peak);
    memcpy(out, wide, degree * sizeof *out);
    return peak < 0x1p53;
}
