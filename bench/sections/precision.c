#include "common.h"
#include "fplll_precise.h"
#include "sections/sections.h"
#include "workload.h"

#include <ffo/lattice_mpz.h>

#include <math.h>
#include <stdlib.h>

static const column COST_COLUMNS[] = {
    {"job", "Job"}, {"microseconds", "us"}, {"precision_bits", "Bits of the tree"}, {0}};

static const table COSTS = {"precision",
                            "Large numbers, one thread. Targets go to coordinates, one at a time.",
                            COST_COLUMNS};

static const column PEER_COLUMNS[] = {
    {"lattice", "Lattice"},       {"ffo_milliseconds", "ffo ms"},
    {"ffo_bits", "ffo bits"},     {"fplll_milliseconds", "fplll ms"},
    {"fplll_bits", "fplll bits"}, {"speedup", "Ratio"},
    {"goal_speedup", "Goal"},     {0},
};

static const table PEER = {"precision_dense",
                           "Public NTRU bases with a 60-bit q, from the basis to the coordinates "
                           "of one target, one thread.",
                           PEER_COLUMNS};

enum {
    MODULUS_BITS = 60,
    FIRST_DEGREE = 32,
    LIMB = 64,
    MOST_PRECISION = 1024
};

static const double PEER_SECONDS = 60;

/* A 2x2 lattice with one target. `basis` is NULL if the lattice is borrowed. */
typedef struct {
    ffo_context *ctx;
    ffo_lattice *lattice;
    size_t size; /* of a vector */
    mpz_t *basis, *target, *coords, *point;
} big_workload;

static mpz_t *new_integers(size_t count) {
    mpz_t *array = new_array(count, sizeof *array);
    for (size_t i = 0; i < count; i++)
        mpz_init(array[i]);
    return array;
}

static void free_integers(mpz_t *array, size_t count) {
    for (size_t i = 0; array && i < count; i++)
        mpz_clear(array[i]);
    free(array);
}

static void fill_bits(mpz_t *out, size_t count, size_t bits, unsigned long seed) {
    gmp_randstate_t random;
    gmp_randinit_mt(random);
    gmp_randseed_ui(random, seed);
    for (size_t i = 0; i < count; i++)
        mpz_urandomb(out[i], random, bits);
    gmp_randclear(random);
}

static big_workload with_target(ffo_context *ctx, size_t degree, size_t bits) {
    size_t size = 2 * degree;
    big_workload work = {.ctx = ctx,
                         .size = size,
                         .target = new_integers(size),
                         .coords = new_integers(size),
                         .point = new_integers(size)};
    fill_bits(work.target, size, bits, 1);
    return work;
}

static void free_big(big_workload *work) {
    if (work->basis)
        ffo_lattice_free(work->lattice);
    free_integers(work->basis, 2 * work->size);
    free_integers(work->target, work->size);
    free_integers(work->coords, work->size);
    free_integers(work->point, work->size);
}

static ffo_lattice *new_lattice(const big_workload *work, const ffo_ring *ring) {
    ffo_lattice *lattice = NULL;
    must(work->ctx,
         ffo_lattice_new_mpz(work->ctx, &lattice, ring, 2, 2, (const mpz_t *)work->basis, NULL));
    return lattice;
}

/* [[1, h], [0, q]] over x^degree + 1, with q = 2^60 - 93, a prime, and h uniform below it. */
static big_workload public_ntru(ffo_context *ctx, size_t degree) {
    big_workload work = with_target(ctx, degree, MODULUS_BITS);
    work.basis = new_integers(4 * degree);
    mpz_set_ui(work.basis[0], 1);
    fill_bits(work.basis + degree, degree, MODULUS_BITS, 2);
    mpz_setbit(work.basis[3 * degree], MODULUS_BITS);
    mpz_sub_ui(work.basis[3 * degree], work.basis[3 * degree], 93);
    for (size_t i = degree; i < 2 * degree; i++)
        mpz_mod(work.basis[i], work.basis[i], work.basis[3 * degree]);
    ffo_ring *ring = NULL;
    must(ctx, ffo_ring_new(ctx, &ring, FFO_RING_NEGACYCLIC, degree));
    work.lattice = new_lattice(&work, ring);
    ffo_ring_free(ring);
    return work;
}

static void decode(const big_workload *work, const ffo_lattice *lattice, mpz_t *point) {
    must(work->ctx, ffo_nearest_mpz(work->ctx, work->coords, point, lattice,
                                    (const mpz_t *)work->target, NULL, 1, 0));
}

static void run_big_tree(void *state) {
    const big_workload *work = state;
    ffo_lattice_free(new_lattice(work, ffo_lattice_ring(work->lattice)));
}

static void run_big_target(void *state) {
    const big_workload *work = state;
    decode(work, work->lattice, NULL);
}

static void run_both(void *state) {
    const big_workload *work = state;
    ffo_lattice *lattice = new_lattice(work, ffo_lattice_ring(work->lattice));
    decode(work, lattice, NULL);
    ffo_lattice_free(lattice);
}

static bool point_is_right(const big_workload *work) {
    ffo_verdict verdict;
    must(work->ctx, ffo_check_mpz(work->ctx, &verdict, work->lattice, (const mpz_t *)work->target,
                                  NULL, (const mpz_t *)work->point, NULL, 1, 0));
    return verdict.in_lattice && verdict.in_box;
}

static double time_checked(big_workload *work, void (*run)(void *state)) {
    job timed = {.run = run, .state = work};
    time_jobs(&timed, 1, 0.2);
    decode(work, work->lattice, work->point);
    if (!point_is_right(work))
        die("dimension %zu: a large target got a wrong point", work->size);
    return timed.seconds;
}

static void report_cost(report *out, big_workload *work, void (*run)(void *state),
                        const char *label) {
    double values[] = {microseconds(time_checked(work, run)),
                       (double)ffo_lattice_precision(work->lattice)};
    report_row(out, values, "%s", label);
}

static void report_costs(report *out, ffo_context *ctx) {
    report_table(out, &COSTS);
    workload falcon = workload_falcon(512, 1);
    big_workload small = with_target(ctx, 512, 14), large = with_target(ctx, 512, 256);
    small.lattice = large.lattice = falcon.lattice;
    big_workload ntru = public_ntru(ctx, 512);
    report_cost(out, &small, run_big_target, "Falcon-512, 14-bit target");
    report_cost(out, &large, run_big_target, "Falcon-512, 256-bit target");
    report_cost(out, &ntru, run_big_tree, "public NTRU-512, tree");
    report_cost(out, &ntru, run_big_target, "public NTRU-512, target");
    free_big(&ntru);
    free_big(&large);
    free_big(&small);
    workload_free(&falcon);
}

/* Raises *precision until fplll's point is right, and returns the time of that run alone. */
static double time_peer(const big_workload *work, unsigned *precision) {
    size_t size = work->size;
    mpz_t *dense = new_integers(size * size);
    for (size_t i = 0; i < size; i++)
        must(work->ctx, ffo_basis_vector_mpz(work->ctx, dense + i * size, work->lattice, i));
    for (; *precision < MOST_PRECISION; *precision += LIMB) {
        fplll_precise *peer =
            fplll_precise_new((const mpz_t *)dense, (const mpz_t *)work->target, size, *precision);
        job timed = {.run = fplll_precise_decode, .state = peer};
        time_jobs(&timed, 1, 0);
        fplll_precise_point(peer, work->point);
        fplll_precise_free(peer);
        if (point_is_right(work)) {
            free_integers(dense, size * size);
            return timed.seconds;
        }
    }
    die("dimension %zu: fplll is wrong at every precision below %d bits", size, MOST_PRECISION);
}

/* MPFR's time goes by the limb, and is least with one bit of the last limb to spare. Each degree
 * starts from the precision of the one before. fplll is cubic, so the next takes eight times as
 * long at least. */
static void report_peer(report *out, ffo_context *ctx) {
    report_table(out, &PEER);
    unsigned precision = LIMB - 1;
    bool last = false;
    for (size_t degree = FIRST_DEGREE; !last; degree *= 2) {
        big_workload work = public_ntru(ctx, degree);
        double ours = time_checked(&work, run_both);
        double theirs = time_peer(&work, &precision);
        last = 8 * theirs > PEER_SECONDS;
        double values[] = {1e3 * ours,    (double)ffo_lattice_precision(work.lattice),
                           1e3 * theirs,  precision,
                           theirs / ours, last ? 100 : NAN};
        report_row(out, values, "x^%zu+1", degree);
        free_big(&work);
    }
}

void bench_precision(report *out) {
    ffo_context *ctx = new_context();
    report_costs(out, ctx);
    report_peer(out, ctx);
    ffo_context_free(ctx);
}
