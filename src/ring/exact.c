#include "ring/exact.h"

#include "base/arith.h"

size_t ffo_exact_work_size(const ffo_ring *ring) {
    return ffo_max(ring->order, ring->power_basis.to_powers.work_size);
}

void ffo_run_exactly(const ffo_program *program, mpz_t *work) {
    for (size_t r = 0; r < program->count; r++) {
        const ffo_run *run = &program->runs[r];
        for (size_t n = 0; n < run->count; n++) {
            size_t i = ffo_run_index(run, n);
            (run->subtract ? mpz_sub : mpz_add)(work[run->to + i], work[run->to + i],
                                                work[run->from + i]);
        }
    }
}

static void clear(const ffo_ring *ring, mpz_t *work) {
    for (size_t i = 0; i < ffo_exact_work_size(ring); i++)
        if (mpz_sgn(work[i]))
            mpz_set_ui(work[i], 0);
}

static void convert(const ffo_ring *ring, mpz_t *element, mpz_t *work, bool to_natural) {
    const ffo_power_basis *basis = &ring->power_basis;
    if (!basis->exponents)
        return;
    clear(ring, work);
    for (size_t i = 0; i < ring->degree; i++)
        mpz_swap(element[i], work[to_natural ? i : basis->exponents[i]]);
    ffo_run_exactly(to_natural ? &basis->to_tower : &basis->to_powers, work);
    for (size_t i = 0; i < ring->degree; i++)
        mpz_swap(element[i], work[to_natural ? basis->exponents[i] : i]);
}

void ffo_exact_to_natural(const ffo_ring *ring, mpz_t *element, mpz_t *work) {
    convert(ring, element, work, true);
}

void ffo_exact_to_powers(const ffo_ring *ring, mpz_t *element, mpz_t *work) {
    convert(ring, element, work, false);
}

void ffo_exact_move_exponents(const ffo_ring *ring, mpz_t *out, const mpz_t *in, bool invert,
                              size_t shift, mpz_t *work) {
    clear(ring, work);
    for (size_t i = 0; i < ring->degree; i++) {
        size_t exponent = (shift + (invert ? ring->period - i : i)) % ring->period;
        if (exponent < ring->order)
            mpz_set(work[exponent], in[i]);
        else
            mpz_neg(work[exponent - ring->degree], in[i]);
    }
    ffo_run_exactly(&ring->power_basis.to_powers, work);
    for (size_t i = 0; i < ring->degree; i++)
        mpz_swap(out[i], work[i]);
}
