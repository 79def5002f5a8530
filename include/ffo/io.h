/* Rings, lattices and vectors as text. docs/formats.md gives the forms. Nothing here depends on the
 * locale. A message about a place in a text starts with "line L: ", counted from 1. */
#ifndef FFO_IO_H
#define FFO_IO_H

#include <ffo/lattice.h>

FFO_BEGIN_C

/* Room for the name of any ring, and for any one number, with a NUL after it. */
#define FFO_RING_NAME_SIZE ((size_t)32)
#define FFO_NUMBER_SIZE ((size_t)48)

/* Takes "Z", "cyclotomic(m)", or a polynomial that is x^d-1, x^d+1 or cyclotomic, in that order. */
FFO_API ffo_status ffo_ring_parse(ffo_context *ctx, ffo_ring **out, const char *text);

/* Writes a name that ffo_ring_parse reads back, and returns `out`. */
FFO_API char *ffo_ring_name(char *out, const ffo_ring *ring);

/* These write the numbers with `separator` between them and a NUL after, and return the length.
 * They may touch count * FFO_NUMBER_SIZE bytes, and one if there are no numbers. A double that is
 * an integer below 2^63 in size is written as one, any other with the fewest digits that read back
 * the same. */
FFO_API size_t ffo_format_reals(char *out, const double *values, size_t count, char separator);
FFO_API size_t ffo_format_integers(char *out, const int64_t *values, size_t count, char separator);

enum {
    FFO_READ_END = 0,
    FFO_READ_FAILED = -1,
    FFO_READ_LATER = -2 /* nothing has arrived yet; only an answer when `wait` is false */
};

/* A source of text. Stores up to `size` bytes and returns how many, or one of the values above. A
 * source that never has to wait ignores `wait`. */
typedef ptrdiff_t (*ffo_read_fn)(void *state, char *buffer, size_t size, bool wait);

/* Reads a source piece by piece. One thread uses it at a time. After a failure, only free it. */
typedef struct ffo_reader ffo_reader;

FFO_API ffo_status ffo_reader_new(ffo_context *ctx, ffo_reader **out, ffo_read_fn read,
                                  void *state);
FFO_API void ffo_reader_free(ffo_reader *reader);

/* Reads a basis or a Gram matrix and builds its lattice. `ring` may be NULL if the text names one;
 * if there are two, they must agree. Numbers mean what they do to ffo_batch_vector. An NTRU or
 * Falcon key gives its secret basis, or [[q, 0], [-h, 1]] if it is public. */
FFO_API ffo_status ffo_read_lattice(ffo_context *ctx, ffo_lattice **out, ffo_reader *reader,
                                    const ffo_ring *ring);

/* The text of some vectors, one a line. It does not depend on the reader that filled it, so one
 * thread can parse a batch while another reads the next. */
typedef struct ffo_batch ffo_batch;

FFO_API ffo_status ffo_batch_new(ffo_context *ctx, ffo_batch **out);
FFO_API void ffo_batch_free(ffo_batch *batch);

/* Refills `batch` with the next vectors. It waits for `least` of them, so that it gets fewer only
 * at the end of the text, and goes on to `most` while more have arrived and the batch is small. */
FFO_API ffo_status ffo_read_batch(ffo_context *ctx, ffo_batch *batch, ffo_reader *reader,
                                  size_t least, size_t most);

/* From here on, batches hold each vector `repeats` times in a row, and wait for one vector only. */
FFO_API ffo_status ffo_reader_set_repeats(ffo_context *ctx, ffo_reader *reader, size_t repeats);

FFO_API size_t ffo_batch_count(const ffo_batch *batch);

/* The line on which vector number `index` stands; 0 if there is no such vector. */
FFO_API size_t ffo_batch_line(const ffo_batch *batch, size_t index);

/* How many words vector number `index` has; 0 if there is no such vector. *integers says whether
 * all of them are written as integers, and may be NULL. */
FFO_API size_t ffo_batch_width(const ffo_batch *batch, size_t index, bool *integers);

/* Converts the vectors, of `width` numbers each. *parsed counts those before the first bad one, and
 * these are valid in `out` even after a failure. A real goes to the nearest double. An integer that
 * no double equals gets FFO_ERROR_RANGE. */
FFO_API ffo_status ffo_batch_parse(ffo_context *ctx, double *out, size_t *parsed,
                                   const ffo_batch *batch, size_t width);

/* Converts vector number `index` and loses no digit. A real below 2^53 in size with at most 19
 * significant digits means the nearest double, and every other number means itself. If no double
 * equals that, the status is FFO_ERROR_RANGE, and the twin in io_mpz.h takes the vector. */
FFO_API ffo_status ffo_batch_vector(ffo_context *ctx, double *out, const ffo_batch *batch,
                                    size_t index, size_t width);

FFO_END_C

#endif
