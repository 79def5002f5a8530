#include "ntru/tower.h"

ffo_status ffo_ntru_tower_init(ffo_context *ctx, ffo_ntru_tower *tower, const ffo_ring *ring) {
    *tower = (ffo_ntru_tower){{ffo_ring_retain(ring)}};
    for (size_t level = 1; ring->degree >> level; level++)
        FFO_TRY(
            ffo_ring_new(ctx, &tower->rings[level], FFO_RING_NEGACYCLIC, ring->degree >> level));
    return FFO_OK;
}

void ffo_ntru_tower_clear(ffo_ntru_tower *tower) {
    for (size_t level = 0; level < FFO_MAX_LEVELS; level++)
        ffo_ring_free(tower->rings[level]);
}

mpz_t *ffo_widen(ffo_context *ctx, const int64_t *words, size_t count, size_t extra) {
    if (ffo_probe_integers(ctx, count + extra, 192) != FFO_OK)
        return NULL;
    mpz_t *integers = ffo_integers_new(ctx, count + extra);
    for (size_t i = 0; integers && i < count; i++)
        mpz_set_si(integers[i], words[i]);
    return integers;
}

bool ffo_narrow(int64_t *out, const mpz_t *integers, size_t count) {
    if (ffo_integers_bits(integers, count) > 63)
        return false;
    for (size_t i = 0; i < count; i++)
        out[i] = mpz_get_si(integers[i]);
    return true;
}
