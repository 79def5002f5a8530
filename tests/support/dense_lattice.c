#include "dense_lattice.h"

#include <math.h>
#include <string.h>

static real dot(const real *a, const real *b, size_t n) {
    real sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static void fill_pairings(dense_lattice *lattice) {
    const dense_ring *ring = lattice->ring;
    size_t n = ring->degree, period = ring->period, entries = lattice->rows * lattice->cols;
    lattice->pairings = new_reals(2 * entries * period);
    for (size_t entry = 0; entry < entries; entry++) {
        real *pairings = lattice->pairings + 2 * entry * period;
        for (size_t t = 0; t < period; t++)
            for (size_t j = 0; j < n && ring->mean_power[t] != 0; j++)
                pairings[(t + j) % period] += ring->mean_power[t] * lattice->basis[entry * n + j];
        memcpy(pairings + period, pairings, period * sizeof *pairings);
    }
}

/* <vector, x^shift row>, for shift < period, from <x^j, x^shift a> = <x^(j - shift), a>. */
static real pair_with_row(const dense_lattice *lattice, const real *vector, size_t row,
                          size_t shift) {
    size_t n = lattice->ring->degree, period = lattice->ring->period;
    real sum = 0;
    for (size_t col = 0; col < lattice->cols; col++) {
        const real *pairings = lattice->pairings + 2 * (row * lattice->cols + col) * period;
        sum += dot(vector + col * n, pairings + period - shift, n);
    }
    return sum;
}

/* <x^e a, x^f b> = <a, x^(f - e) b> */
static void fill_gram_block(dense_lattice *lattice, size_t a, size_t b) {
    const dense_ring *ring = lattice->ring;
    size_t n = ring->degree, period = ring->period;
    real *by_shift = new_reals(2 * period);
    for (size_t t = 0; t < period; t++)
        by_shift[t] = by_shift[t + period] =
            pair_with_row(lattice, lattice->basis + a * lattice->dimension, b, t);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            lattice->gram[(a * n + i) * lattice->rank + b * n + j] =
                by_shift[period + ring->exponents[j] - ring->exponents[i]];
}

static void factor(dense_lattice *lattice) {
    size_t n = lattice->rank;
    real *lower = dense_identity(n), *diagonal = new_reals(n), *scaled = new_reals(n);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < i; j++) {
            scaled[j] = lattice->gram[i * n + j] - dot(scaled, lower + j * n, j);
            lower[i * n + j] = scaled[j] / diagonal[j];
        }
        diagonal[i] = lattice->gram[i * n + i] - dot(scaled, lower + i * n, i);
    }
    lattice->lower = lower;
    lattice->diagonal = diagonal;
}

const dense_lattice *dense_lattice_new(const dense_ring *ring, size_t rows, size_t cols,
                                       const real *basis) {
    dense_lattice *lattice = temporary(1, sizeof *lattice);
    *lattice = (dense_lattice){.ring = ring, .rows = rows, .cols = cols, .basis = basis};
    lattice->rank = rows * ring->degree;
    lattice->dimension = cols * ring->degree;
    fill_pairings(lattice);
    lattice->gram = new_reals(lattice->rank * lattice->rank);
    for (size_t a = 0; a < rows; a++)
        for (size_t b = 0; b < rows; b++)
            fill_gram_block(lattice, a, b);
    factor(lattice);
    return lattice;
}

static bool is_tame(const dense_lattice *lattice) {
    real least = fmaxl(4, 1e-4L * largest_size(lattice->diagonal, lattice->rank));
    for (size_t i = 0; i < lattice->rank; i++)
        if (!(lattice->diagonal[i] > least))
            return false;
    return true;
}

const dense_lattice *dense_lattice_random(const dense_ring *ring, size_t rows, size_t cols,
                                          bool integer) {
    size_t count = rows * cols * ring->degree, mark = temporary_mark();
    for (int attempt = 0; attempt < 100; attempt++) {
        double *basis = integer ? random_integers(count, 100) : random_reals(count, 100);
        const dense_lattice *lattice = dense_lattice_new(ring, rows, cols, widen(basis, count));
        if (is_tame(lattice))
            return lattice;
        release_to(mark);
    }
    fail_at(HERE("dense_lattice_random"), "found no tame basis");
}

real *dense_point(const dense_lattice *lattice, const real *coords) {
    return dense_product(lattice->ring, coords, lattice->basis, 1, lattice->rows, lattice->cols);
}

real *dense_tower_point(const dense_lattice *lattice, const real *tower_coords) {
    return dense_point(lattice, dense_from_tower(lattice->ring, tower_coords, lattice->rows));
}

/* Goes from the last row of L to the first, taking a multiple of each from `rest`: the whole of
 * its entry there, or the nearest integer. Returns the multiples. */
static real *peel(const dense_lattice *lattice, real *rest, bool to_integers) {
    size_t n = lattice->rank;
    real *multiples = new_reals(n);
    for (size_t i = n; i-- > 0;) {
        multiples[i] = to_integers ? rintl(rest[i]) : rest[i];
        for (size_t j = 0; j <= i; j++)
            rest[j] -= multiples[i] * lattice->lower[i * n + j];
    }
    return multiples;
}

static real *copy(const real *in, size_t n) {
    return memcpy(new_reals(n), in, n * sizeof *in);
}

real *dense_solve(const dense_lattice *lattice, const real *in) {
    return peel(lattice, copy(in, lattice->rank), false);
}

real *dense_solve_transposed(const dense_lattice *lattice, const real *in) {
    size_t n = lattice->rank;
    real *out = new_reals(n);
    for (size_t i = 0; i < n; i++)
        out[i] = in[i] - dot(out, lattice->lower + i * n, i);
    return out;
}

/* B = L B~, so the products <v, b_i> are the products <v, b~_i> times L^T. */
real *dense_gram_schmidt_coords(const dense_lattice *lattice, const real *vector) {
    size_t n = lattice->ring->degree;
    real *products = new_reals(lattice->rank);
    for (size_t row = 0; row < lattice->rows; row++)
        for (size_t i = 0; i < n; i++)
            products[row * n + i] =
                pair_with_row(lattice, vector, row, lattice->ring->exponents[i]);
    real *coords = dense_solve_transposed(lattice, products);
    for (size_t i = 0; i < lattice->rank; i++)
        coords[i] /= lattice->diagonal[i];
    return coords;
}

real *dense_gram_schmidt_sum(const dense_lattice *lattice, const real *coords) {
    return dense_tower_point(lattice, dense_solve(lattice, coords));
}

static dense_answer answer(const dense_lattice *lattice, const real *integers, const real *rest) {
    real *coords = dense_from_tower(lattice->ring, integers, lattice->rows);
    return (dense_answer){coords, dense_point(lattice, coords), largest_size(rest, lattice->rank)};
}

dense_answer dense_nearest_plane(const dense_lattice *lattice, const real *target) {
    real *rest = copy(target, lattice->rank);
    real *integers = peel(lattice, rest, true);
    return answer(lattice, integers, rest);
}

dense_answer dense_round_off(const dense_lattice *lattice, const real *target) {
    real *rest = dense_solve(lattice, target), *integers = new_reals(lattice->rank);
    for (size_t i = 0; i < lattice->rank; i++) {
        integers[i] = rintl(rest[i]);
        rest[i] -= integers[i];
    }
    return answer(lattice, integers, rest);
}
