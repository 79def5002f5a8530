#include "fft/roots.h"

#include "base/arith.h"
#include "base/memory.h"

#include <math.h>

/* The unevaluated sum hi + lo, with |lo| at most half a unit in the last place of hi. */
typedef struct {
    double hi, lo;
} twofold;

struct ffo_fine_root {
    twofold cos, sin;
};
typedef struct ffo_fine_root fine_root;

static twofold normalize(double large, double small) {
    double hi = large + small;
    return (twofold){hi, small - (hi - large)};
}

static twofold add(twofold a, twofold b) {
    double sum = a.hi + b.hi, from_b = sum - a.hi;
    double error = (a.hi - (sum - from_b)) + (b.hi - from_b);
    return normalize(sum, error + (a.lo + b.lo));
}

static twofold subtract(twofold a, twofold b) {
    return add(a, (twofold){-b.hi, -b.lo});
}

static twofold multiply(twofold a, twofold b) {
    double product = a.hi * b.hi;
    return normalize(product, fma(a.hi, b.hi, -product) + (a.hi * b.lo + a.lo * b.hi));
}

static twofold divide(twofold a, double b) {
    double quotient = a.hi / b;
    return normalize(quotient, (fma(-quotient, b, a.hi) + a.lo) / b);
}

static fine_root rotate(fine_root a, fine_root b) {
    return (fine_root){subtract(multiply(a.cos, b.cos), multiply(a.sin, b.sin)),
                       add(multiply(a.sin, b.cos), multiply(a.cos, b.sin))};
}

/* The angle (pi/4) steps / period, by Taylor's series. For angles up to pi/2, the first term left
 * out is below 2^-110. */
static fine_root taylor(size_t steps, size_t period) {
    const twofold quarter_pi = {0x1.921fb54442d18p-1, 0x1.1a62633145c07p-55}, one = {1, 0};
    twofold angle = divide(multiply(quarter_pi, (twofold){(double)steps, 0}), (double)period);
    twofold square = multiply(angle, angle), cos = one, sin_over_angle = one;
    for (int n = 34; n > 0; n -= 2) {
        cos = subtract(one, divide(multiply(cos, square), n * (n - 1)));
        sin_over_angle = subtract(one, divide(multiply(sin_over_angle, square), n * (n + 1)));
    }
    return (fine_root){cos, multiply(sin_over_angle, angle)};
}

/* Each power comes from two of half its exponent, so errors grow with the logarithm. */
static void fill_powers(fine_root *powers, size_t count, fine_root root) {
    powers[0] = (fine_root){{1, 0}, {0, 0}};
    for (size_t n = 1; n < count; n++)
        powers[n] = n == 1 ? root : rotate(powers[n / 2], powers[n - n / 2]);
}

ffo_status ffo_roots_init(ffo_context *ctx, ffo_roots *roots, size_t period) {
    size_t bits = ffo_bit_length(period) / 2;
    size_t fine = (size_t)1 << bits, coarse = (period >> bits) + 1;
    *roots = (ffo_roots){period, bits, ffo_allocate(ctx, fine + coarse, sizeof(fine_root))};
    if (!roots->table)
        return FFO_ERROR_MEMORY;
    fill_powers(roots->table, fine, taylor(1, period));
    fill_powers(roots->table + fine, coarse, taylor(fine, period));
    return FFO_OK;
}

void ffo_roots_clear(ffo_roots *roots) {
    ffo_release(roots->table);
    roots->table = NULL;
}

ffo_complex ffo_root(const ffo_roots *roots, size_t exponent) {
    /* In steps of (pi/4) / period, reflected into the first octant. */
    size_t octant = roots->period, steps = 8 * (exponent < octant ? exponent : exponent % octant);
    bool below = steps > 4 * octant;
    steps = below ? 8 * octant - steps : steps;
    bool left = steps > 2 * octant;
    steps = left ? 4 * octant - steps : steps;
    bool steep = steps > octant;
    steps = steep ? 2 * octant - steps : steps;

    size_t fine = (size_t)1 << roots->fine_bits;
    fine_root root =
        rotate(roots->table[steps & (fine - 1)], roots->table[fine + (steps >> roots->fine_bits)]);
    double re = steep ? root.sin.hi : root.cos.hi, im = steep ? root.cos.hi : root.sin.hi;
    return (ffo_complex){left ? -re : re, below ? -im : im};
}
