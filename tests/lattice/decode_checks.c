/* Nearest plane, round-off, Gram-Schmidt coordinates and verdicts against the oracle. */
#include "subject.h"

#include <math.h>
#include <string.h>

/* A batch repeats a few targets. Their number is odd, so that each visits several lanes. */
enum {
    DISTINCT = 3
};

/* Either side of the vector widths, where the library may change its kernel. */
static const size_t BATCHES[] = {2, 3, 4, 5, 7, 8, 9, 13, 15, 16, 17, 23, 33};

typedef struct {
    double *input;
    real *vector, *gram_schmidt;
    dense_answer plane, round_off;
} problem;

typedef struct {
    const subject *subject;
    unsigned flags;
    size_t size; /* of one input */
    problem problems[DISTINCT];
} problem_set;

/* Targets near a tie are drawn again: either answer would be right for them. */
static problem draw_problem(const dense_lattice *dense, size_t size, bool in_coords) {
    for (int attempt = 0; attempt < 100; attempt++) {
        problem p = {.input = random_reals(size, in_coords ? 40 : 20000)};
        p.vector = in_coords ? dense_point(dense, widen(p.input, size)) : widen(p.input, size);
        p.gram_schmidt = dense_gram_schmidt_coords(dense, p.vector);
        p.plane = dense_nearest_plane(dense, p.gram_schmidt);
        p.round_off = dense_round_off(dense, p.gram_schmidt);
        if (fmaxl(p.plane.offset, p.round_off.offset) < 0.5L - 0x1p-17L)
            return p;
    }
    fail_at(HERE("draw_problem"), "found only ties");
}

static double *batch_of(const problem_set *set, size_t count) {
    double *inputs = new_doubles(count * set->size);
    for (size_t i = 0; i < count; i++)
        memcpy(inputs + i * set->size, set->problems[i % DISTINCT].input,
               set->size * sizeof *inputs);
    return inputs;
}

static void check_answers(ffo_context *ctx, const ffo_lattice *lattice, const problem_set *set,
                          size_t count, unsigned method) {
    const dense_lattice *dense = set->subject->dense;
    size_t n = dense->rank, m = dense->dimension;
    int64_t *coords = new_integers(count * n);
    double *points = ffo_lattice_cols(lattice) ? new_doubles(count * m) : NULL;
    double *inputs = batch_of(set, count);
    if (set->flags | method)
        EXPECT_OK(ctx, ffo_nearest_with(ctx, coords, points, lattice, inputs, count,
                                        set->flags | method));
    else
        EXPECT_OK(ctx, ffo_nearest(ctx, coords, points, lattice, inputs, count));
    for (size_t i = 0; i < count && i < DISTINCT; i++) {
        const dense_answer *wanted = method ? &set->problems[i].round_off : &set->problems[i].plane;
        EXPECT_CLOSE(narrow(widen_integers(coords + i * n, n), n), wanted->coords, n, 0);
        if (points)
            EXPECT_CLOSE(points + i * m, wanted->point, m, set->subject->integer ? 0 : 1e-11L);
    }
    if (count <= DISTINCT)
        return;
    EXPECT_SAME(coords + DISTINCT * n, coords, (count - DISTINCT) * n);
    if (points)
        EXPECT_SAME(points + DISTINCT * m, points, (count - DISTINCT) * m);
}

static void check_coordinates(ffo_context *ctx, const ffo_lattice *lattice, const problem_set *set,
                              size_t count) {
    size_t n = set->subject->dense->rank;
    double *out = new_doubles(count * n);
    EXPECT_OK(ctx,
              ffo_gram_schmidt_coords(ctx, out, lattice, batch_of(set, count), count, set->flags));
    for (size_t i = 0; i < count && i < DISTINCT; i++)
        EXPECT_CLOSE(out + i * n, set->problems[i].gram_schmidt, n, GRAM_TOLERANCE);
    if (count > DISTINCT)
        EXPECT_SAME(out + DISTINCT * n, out, (count - DISTINCT) * n);
}

static void check_batch(ffo_context *ctx, const ffo_lattice *lattice, const problem_set *set,
                        size_t count) {
    size_t mark = temporary_mark();
    check_answers(ctx, lattice, set, count, 0);
    check_answers(ctx, lattice, set, count, FFO_ROUND_OFF);
    check_coordinates(ctx, lattice, set, count);
    release_to(mark);
}

/* Points put forward for one target, each with the verdict that it deserves. */
enum {
    CLAIMS = 3
};
typedef struct {
    double *targets, *points;
    ffo_verdict wanted[CLAIMS];
} claims;

static void add_claim(claims *all, size_t index, const problem_set *set, const real *claim,
                      bool in_lattice) {
    const dense_lattice *dense = set->subject->dense;
    const problem *p = &set->problems[0];
    memcpy(all->targets + index * set->size, p->input, set->size * sizeof(double));
    memcpy(all->points + index * set->size, narrow(claim, set->size), set->size * sizeof(double));
    const real *point = set->flags ? dense_point(dense, claim) : claim;
    real *residual = dense_add(p->vector, -1, point, dense->dimension);
    real offset = largest_size(dense_gram_schmidt_coords(dense, residual), dense->rank);
    real distance = sqrtl(dense_inner_product(dense->ring, residual, residual, dense->cols));
    all->wanted[index] =
        (ffo_verdict){in_lattice,       offset <= 0.5L,        (double)offset,
                      (double)distance, (double)log2l(offset), (double)log2l(distance)};
}

/* The answer; a neighbour of it in the lattice; and a point less than 2 from it. */
static claims draw_claims(const problem_set *set) {
    const dense_lattice *dense = set->subject->dense;
    claims all = {.targets = new_doubles(CLAIMS * set->size),
                  .points = new_doubles(CLAIMS * set->size)};
    const dense_answer *answer = &set->problems[0].plane;
    const real *right = set->flags ? answer->coords : answer->point;
    add_claim(&all, 0, set, right, true);

    real *step = new_reals(dense->rank), *nudge = new_reals(set->size);
    step[random_below(dense->rank)] = 1;
    const real *in_lattice = set->flags ? step : dense_point(dense, step);
    add_claim(&all, 1, set, dense_add(right, 1, in_lattice, set->size), true);
    EXPECT(all.wanted[0].in_box && !all.wanted[1].in_box);

    nudge[random_below(set->size)] = set->flags ? 0.25L : 1;
    add_claim(&all, 2, set, dense_add(right, 1, nudge, set->size), false);
    return all;
}

static void check_verdicts(ffo_context *ctx, const ffo_lattice *lattice, const claims *all,
                           unsigned flags) {
    ffo_verdict got[CLAIMS];
    EXPECT_OK(ctx, ffo_check(ctx, got, lattice, all->targets, all->points, CLAIMS, flags));
    for (size_t i = 0; i < CLAIMS; i++) {
        const ffo_verdict *wanted = &all->wanted[i];
        EXPECT(got[i].in_lattice == wanted->in_lattice);
        EXPECT(got[i].in_box == wanted->in_box || fabs(wanted->offset - 0.5) < 0x1p-19);
        EXPECT(fabs(got[i].offset - wanted->offset) <= 0x1p-20 * fmax(1, wanted->offset));
        EXPECT(fabs(got[i].distance - wanted->distance) <= 1e-8 * (1 + wanted->distance));
    }
}

static void check_inputs(const subject *s, unsigned flags) {
    problem_set set = {.subject = s, .flags = flags};
    set.size = flags ? s->dense->rank : s->dense->dimension;
    for (size_t i = 0; i < DISTINCT; i++)
        set.problems[i] = draw_problem(s->dense, set.size, flags);
    claims all = draw_claims(&set);
    /* Vectors always fill the lanes at least once. */
    size_t count = BATCHES[random_below(LENGTH(BATCHES))];
    count += !flags && count < 8 ? 8 : 0;
    for (size_t b = 0; b < backend_count(); b++) {
        ffo_context *ctx = backend(b);
        const ffo_lattice *lattices[] = {s->from_basis[b], s->from_gram[b]};
        for (size_t i = 0; i < (flags ? 2 : 1); i++) {
            check_batch(ctx, lattices[i], &set, 1);
            check_batch(ctx, lattices[i], &set, count);
            check_verdicts(ctx, lattices[i], &all, flags);
        }
    }
}

void check_decoding(const subject *s) {
    check_inputs(s, 0);
    check_inputs(s, FFO_IN_COORDS);
}
