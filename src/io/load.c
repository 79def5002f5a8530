/* From a basis file or a Falcon key to a lattice or an NTRU key. */
#include <ffo/lattice_mpz.h>

#include "base/memory.h"
#include "io/basis_file.h"
#include "io/falcon_key.h"
#include "ntru/key.h"
#include "ntru/tower.h"

#include <inttypes.h>
#include <math.h>

/* What a source holds: a Falcon key, or else a file over a ring. */
typedef struct {
    ffo_ntru *key;
    ffo_basis_file file;
    ffo_ring *ring;
} loaded;

static ffo_status load(ffo_context *ctx, loaded *out, ffo_reader *reader, const ffo_ring *ring) {
    *out = (loaded){0};
    FFO_TRY(ffo_read_falcon_key(ctx, &out->key, reader, ring));
    if (out->key)
        return FFO_OK;
    FFO_TRY(ffo_basis_file_read(ctx, &out->file, reader, ring));
    if (!ring)
        return ffo_ring_new(ctx, &out->ring, out->file.ring.kind, out->file.ring.order);
    out->ring = ffo_ring_retain(ring);
    return FFO_OK;
}

static void unload(loaded *source) {
    ffo_ntru_free(source->key);
    ffo_basis_file_clear(&source->file);
    ffo_ring_free(source->ring);
}

static ffo_status to_words(ffo_context *ctx, int64_t *out, const ffo_numbers *list, size_t line) {
    bool fit = true;
    for (size_t i = 0; fit && i < list->count; i++) {
        if (list->doubles) {
            fit = fabs(list->doubles[i]) < 0x1p63 && list->doubles[i] == floor(list->doubles[i]);
            out[i] = fit ? (int64_t)list->doubles[i] : 0;
        } else {
            fit = !list->scales[i].twos && !list->scales[i].fives &&
                  ffo_narrow(out + i, ffo_const(list->numerators + i), 1);
        }
    }
    if (!fit)
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                        "line %zu: the numbers of an NTRU key must be integers below 2^63 in size",
                        line);
    return FFO_OK;
}

static ffo_status make_key_from(ffo_context *ctx, loaded *source, int64_t *words) {
    const ffo_basis_file *file = &source->file;
    FFO_TRY(to_words(ctx, words, &file->numbers, file->matrix_line));
    int64_t q = 0;
    FFO_TRY(to_words(ctx, &q, &file->modulus, file->matrix_line));
    bool secret = file->content == FFO_HOLDS_BASIS;
    return (secret ? ffo_ntru_new : ffo_ntru_new_public)(ctx, &source->key, source->ring, q, words);
}

static ffo_status make_key(ffo_context *ctx, loaded *source) {
    const ffo_basis_file *file = &source->file;
    if (file->content == FFO_HOLDS_GRAM ||
        (file->content == FFO_HOLDS_BASIS && (file->rows != 2 || file->cols != 2)))
        return FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                        "line %zu: an NTRU key is a 2 x 2 \"basis\" or a \"public_key\"",
                        file->matrix_line);
    int64_t *words = ffo_allocate(ctx, file->numbers.count, sizeof *words);
    ffo_status status = words ? make_key_from(ctx, source, words) : FFO_ERROR_MEMORY;
    ffo_release(words);
    return status;
}

static ffo_status build_exactly(ffo_context *ctx, ffo_lattice **out, const ffo_basis_file *file,
                                const ffo_ring *ring) {
    const ffo_numbers *numbers = &file->numbers;
    const mpz_t *matrix = ffo_const(numbers->numerators);
    mpz_t denominator;
    mpz_init(denominator);
    ffo_status status = ffo_common_denominator(ctx, numbers->numerators, denominator,
                                               numbers->scales, numbers->count, file->matrix_line);
    if (status == FFO_OK && file->content == FFO_HOLDS_GRAM)
        status = ffo_lattice_new_gram_mpz(ctx, out, ring, file->rows, matrix, denominator);
    else if (status == FFO_OK)
        status = ffo_lattice_new_mpz(ctx, out, ring, file->rows, file->cols, matrix, denominator);
    mpz_clear(denominator);
    return status;
}

static ffo_status make_lattice(ffo_context *ctx, ffo_lattice **out, loaded *source) {
    const ffo_basis_file *file = &source->file;
    if (file->content == FFO_HOLDS_PUBLIC_KEY)
        FFO_TRY(make_key(ctx, source));
    if (source->key)
        return ffo_ntru_any_lattice(ctx, out, source->key);
    const double *doubles = file->numbers.doubles;
    if (!doubles)
        return build_exactly(ctx, out, file, source->ring);
    if (file->content == FFO_HOLDS_GRAM)
        return ffo_lattice_new_gram(ctx, out, source->ring, file->rows, doubles);
    return ffo_lattice_new(ctx, out, source->ring, file->rows, file->cols, doubles);
}

ffo_status ffo_read_lattice(ffo_context *ctx, ffo_lattice **out, ffo_reader *reader,
                            const ffo_ring *ring) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && reader);
    loaded source;
    ffo_status status = load(ctx, &source, reader, ring);
    if (status == FFO_OK)
        status = make_lattice(ctx, out, &source);
    unload(&source);
    return status;
}

ffo_status ffo_read_ntru(ffo_context *ctx, ffo_ntru **out, ffo_reader *reader, const ffo_ring *ring,
                         int64_t q) {
    if (out)
        *out = NULL;
    FFO_REQUIRE(ctx, out && reader);
    loaded source;
    ffo_status status = load(ctx, &source, reader, ring);
    if (status == FFO_OK && !source.key)
        status = make_key(ctx, &source);
    if (status == FFO_OK && q && q != source.key->q)
        status = FFO_FAIL(ctx, FFO_ERROR_FORMAT,
                          "the key's modulus is %" PRId64 ", but %" PRId64 " was asked for",
                          source.key->q, q);
    if (status == FFO_OK) {
        *out = source.key;
        source.key = NULL;
    }
    unload(&source);
    return status;
}
