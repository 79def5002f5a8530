#include "dense_ring.h"

#include <math.h>
#include <string.h>

static size_t gcd(size_t a, size_t b) {
    for (size_t rest; b; a = b, b = rest)
        rest = a % b;
    return a;
}

static size_t least_factor(size_t n) {
    size_t p = 2;
    while (n % p)
        p++;
    return p;
}

static int moebius(size_t n) {
    int sign = 1;
    for (; n > 1; sign = -sign) {
        size_t p = least_factor(n);
        n /= p;
        if (n % p == 0)
            return 0;
    }
    return sign;
}

static bool is_root(ring_name name, size_t j) {
    if (name.kind == FFO_RING_CYCLOTOMIC)
        return gcd(j, name.order) == 1;
    return name.kind == FFO_RING_CYCLIC || j % 2 == 1;
}

/* Each modulus is a product of powers of x^d - 1, over the divisors d of the period. */
static int power_in_modulus(const dense_ring *ring, size_t d) {
    if (ring->name.kind == FFO_RING_CYCLOTOMIC)
        return moebius(ring->period / d);
    if (d == ring->period)
        return 1;
    return d == ring->name.order ? -1 : 0;
}

/* Multiplies or divides a power series by x^d - 1. */
static void scale_series(int64_t *series, size_t length, size_t d, int power) {
    for (size_t step = 0; step < length; step++) {
        size_t i = power > 0 ? length - 1 - step : step;
        series[i] = (i >= d ? series[i - d] : 0) - series[i];
    }
}

/* The sum of r^t over the roots of x^d - 1 is d where d divides t, and 0 elsewhere. */
static void fill_modulus_and_means(dense_ring *ring) {
    ring->modulus = new_integers(ring->degree + 1);
    ring->modulus[0] = 1;
    int64_t *sums = new_integers(ring->period);
    for (size_t d = 1; d <= ring->period; d++) {
        int power = ring->period % d ? 0 : power_in_modulus(ring, d);
        if (!power)
            continue;
        scale_series(ring->modulus, ring->degree + 1, d, power);
        for (size_t t = 0; t < ring->period; t += d)
            sums[t] += power * (int64_t)d;
    }
    ring->mean_power = new_reals(ring->period);
    for (size_t t = 0; t < ring->period; t++)
        if (sums[t])
            ring->mean_power[t] = (real)sums[t] / (real)ring->degree;
}

/* E(M) = [i + p e for i < k for e in E(M/p)], written out as digits. */
static size_t tower_exponent(const dense_ring *ring, size_t position) {
    size_t exponent = 0, weight = 1, below = ring->degree;
    for (size_t order = ring->name.order; order > 1;) {
        size_t p = least_factor(order);
        order /= p;
        below /= ring->name.kind == FFO_RING_CYCLOTOMIC && order % p ? p - 1 : p;
        EXPECT(below > 0);
        exponent += weight * (position / below);
        position %= below;
        weight *= p;
    }
    return exponent;
}

const dense_ring *dense_ring_new(ring_name name) {
    dense_ring *ring = temporary(1, sizeof *ring);
    ring->name = name;
    ring->period = name.kind == FFO_RING_NEGACYCLIC ? 2 * name.order : name.order;
    ring->roots = temporary(name.order, sizeof(size_t));
    for (size_t j = 0; j < ring->period; j++)
        if (is_root(name, j))
            ring->roots[ring->degree++] = j;
    fill_modulus_and_means(ring);
    ring->exponents = temporary(ring->degree, sizeof(size_t));
    for (size_t i = 0; i < ring->degree; i++)
        ring->exponents[i] = tower_exponent(ring, i);
    return ring;
}

const dense_ring *dense_subring(const dense_ring *ring) {
    size_t order = ring->name.order;
    return order > 1 ? dense_ring_new((ring_name){ring->name.kind, order / least_factor(order)})
                     : NULL;
}

/* Long division of `period` coefficients by the modulus. Leaves `wide` zero for the next use. */
static void reduce(const dense_ring *ring, real *out, real *wide) {
    size_t n = ring->degree, used = n;
    while (!ring->modulus[used - 1])
        used--;
    size_t stride = n; /* the modulus is a polynomial in x^stride */
    for (size_t j = 1; j < used; j++)
        if (ring->modulus[j])
            stride = gcd(stride, j);
    for (size_t top = ring->period; top-- > n;)
        for (size_t j = 0; j < used && wide[top] != 0; j += stride)
            wide[top - n + j] -= wide[top] * (real)ring->modulus[j];
    memcpy(out, wide, n * sizeof *out);
    memset(wide, 0, ring->period * sizeof *wide);
}

real *dense_substitute(const dense_ring *ring, const real *in, size_t length, size_t stride,
                       size_t shift) {
    real *out = new_reals(ring->degree), *wide = new_reals(ring->period);
    for (size_t j = 0; j < length; j++)
        wide[(shift + j * stride) % ring->period] += in[j];
    reduce(ring, out, wide);
    return out;
}

real *dense_shift(const dense_ring *ring, const real *in, size_t count, size_t shift) {
    size_t n = ring->degree;
    real *out = new_reals(count * n);
    for (size_t i = 0; i < count; i++)
        memcpy(out + i * n, dense_substitute(ring, in + i * n, n, 1, shift), n * sizeof *out);
    return out;
}

/* Each coefficient is summed in a register: storing a long double is slow. */
static void add_product(const dense_ring *ring, real *wide, const real *a, const real *b,
                        size_t *terms) {
    size_t n = ring->degree, count = 0;
    for (size_t j = 0; j < n; j++)
        if (b[j] != 0)
            terms[count++] = j;
    for (size_t k = 0, first = 0; k + 1 < 2 * n; k++) {
        while (first < count && terms[first] + n <= k)
            first++;
        real sum = 0;
        for (size_t t = first; t < count && terms[t] <= k; t++)
            sum += a[k - terms[t]] * b[terms[t]];
        wide[k < ring->period ? k : k - ring->period] += sum;
    }
}

real *dense_product(const dense_ring *ring, const real *a, const real *b, size_t rows, size_t inner,
                    size_t cols) {
    size_t n = ring->degree;
    real *out = new_reals(rows * cols * n), *wide = new_reals(ring->period);
    size_t *terms = temporary(n, sizeof *terms);
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < cols; j++) {
            for (size_t k = 0; k < inner; k++)
                add_product(ring, wide, a + (i * inner + k) * n, b + (k * cols + j) * n, terms);
            reduce(ring, out + (i * cols + j) * n, wide);
        }
    }
    return out;
}

real *dense_adjoint(const dense_ring *ring, const real *in, size_t rows, size_t cols) {
    size_t n = ring->degree;
    real *out = new_reals(rows * cols * n);
    for (size_t i = 0; i < rows; i++)
        for (size_t j = 0; j < cols; j++)
            memcpy(out + (j * rows + i) * n,
                   dense_substitute(ring, in + (i * cols + j) * n, n, ring->period - 1, 0),
                   n * sizeof *out);
    return out;
}

real *dense_gram(const dense_ring *ring, const real *basis, size_t rows, size_t cols) {
    size_t inner = cols, size = rows;
    return dense_product(ring, basis, dense_adjoint(ring, basis, rows, cols), size, inner, size);
}

real *dense_evaluate(const dense_ring *ring, const real *in, size_t count) {
    size_t n = ring->degree, period = ring->period;
    real *out = new_reals(2 * count * n), *cosine = new_reals(period), *sine = new_reals(period);
    for (size_t t = 0; t < period; t++)
        sincosl(2 * M_PIl * (real)t / (real)period, &sine[t], &cosine[t]);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < n; j++) {
            real re = 0, im = 0;
            for (size_t k = 0, t = 0; k < n; k++) {
                re += in[i * n + k] * cosine[t];
                im += in[i * n + k] * sine[t];
                t += ring->roots[j];
                t -= t < period ? 0 : period;
            }
            out[2 * (i * n + j)] = re;
            out[2 * (i * n + j) + 1] = im;
        }
    }
    return out;
}

real dense_inner_product(const dense_ring *ring, const real *a, const real *b, size_t length) {
    size_t n = ring->degree;
    real sum = 0;
    for (size_t t = 0; t < ring->period; t++) {
        if (ring->mean_power[t] == 0)
            continue;
        for (size_t j = 0; j < n; j++) {
            size_t i = (j + t) % ring->period;
            for (size_t k = 0; k < length && i < n; k++)
                sum += ring->mean_power[t] * a[k * n + i] * b[k * n + j];
        }
    }
    return sum;
}

real *dense_from_tower(const dense_ring *ring, const real *in, size_t count) {
    size_t n = ring->degree;
    real *out = new_reals(count * n), *wide = new_reals(ring->period);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < n; j++)
            wide[ring->exponents[j]] = in[i * n + j];
        reduce(ring, out + i * n, wide);
    }
    return out;
}

real *dense_identity(size_t n) {
    real *out = new_reals(n * n);
    for (size_t i = 0; i < n; i++)
        out[i * n + i] = 1;
    return out;
}

static void add_row(real *to, real factor, const real *from, size_t n) {
    for (size_t j = 0; j < n; j++)
        to[j] += factor * from[j];
}

/* Gauss-Jordan elimination. The x^e are a basis over Z, so the inverse is rounded to integers. */
real *dense_to_tower_matrix(const dense_ring *ring) {
    size_t n = ring->degree;
    real *right = dense_identity(n), *left = dense_from_tower(ring, right, n);
    real *out = new_reals(n * n);
    bool *taken = temporary(n, sizeof *taken);
    size_t *pivots = temporary(n, sizeof *pivots);
    for (size_t col = 0; col < n; col++) {
        size_t pivot = n;
        for (size_t i = 0; i < n; i++)
            if (!taken[i] &&
                (pivot == n || fabsl(left[i * n + col]) > fabsl(left[pivot * n + col])))
                pivot = i;
        taken[pivot] = true;
        pivots[col] = pivot;
        for (size_t i = 0; i < n; i++) {
            if (i == pivot || left[i * n + col] == 0)
                continue;
            real factor = -left[i * n + col] / left[pivot * n + col];
            add_row(left + i * n, factor, left + pivot * n, n);
            add_row(right + i * n, factor, right + pivot * n, n);
        }
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            out[i * n + j] = rintl(right[pivots[i] * n + j] / left[pivots[i] * n + i]);
    return out;
}

real *dense_apply(const real *in, size_t count, const real *matrix, size_t n, bool transposed) {
    real *out = new_reals(count * n);
    size_t down = transposed ? 1 : n, across = transposed ? n : 1;
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < n; k++) {
            if (in[i * n + k] == 0)
                continue;
            for (size_t j = 0; j < n; j++)
                out[i * n + j] += in[i * n + k] * matrix[k * down + j * across];
        }
    }
    return out;
}

real *dense_add(const real *a, real factor, const real *b, size_t count) {
    real *out = memcpy(new_reals(count), a, count * sizeof *a);
    add_row(out, factor, b, count);
    return out;
}
