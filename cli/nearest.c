#include "stream.h"

#include <ffo/lattice_mpz.h>

#include <math.h>

typedef struct {
    const ffo_lattice *lattice;
    unsigned flags;
    bool wants_coords;          /* the answer is coordinates, and not a point */
    bool wants_residual;        /* the target minus that answer */
    size_t target_width, width; /* the second is the answer's */
} decoding;

static void *answer_of(const decoding *task, const items *batch, size_t index) {
    return (char *)batch->results + index * task->width * sizeof(double);
}

static double residual_at(const decoding *task, const items *batch, size_t index, size_t i) {
    const void *answer = answer_of(task, batch, index);
    double part =
        task->wants_coords ? (double)((const int64_t *)answer)[i] : ((const double *)answer)[i];
    return batch->vectors[0][index * task->width + i] - part;
}

/* From 2^53 on, a double that was rounded would print as an integer and pass for exact. */
static bool has_large_reals(const decoding *task, const items *batch, size_t index) {
    bool large = false;
    if (task->wants_residual) {
        for (size_t i = 0; i < task->width; i++)
            large |= fabs(residual_at(task, batch, index, i)) >= 0x1p53;
    }
    if (!task->wants_coords && !ffo_lattice_is_integer(task->lattice)) {
        const double *point = answer_of(task, batch, index);
        for (size_t i = 0; i < task->width; i++)
            large |= fabs(point[i]) >= 0x1p53;
    }
    return large;
}

static ffo_status solve(ffo_context *ctx, const void *state, const items *batch, size_t first,
                        size_t end) {
    const decoding *task = state;
    void *answers = answer_of(task, batch, first);
    ffo_status status = ffo_decode(
        ctx, task->wants_coords ? answers : NULL, task->wants_coords ? NULL : answers,
        task->lattice, batch->vectors[0] + first * task->target_width, end - first, task->flags);
    for (size_t i = first; status == FFO_OK && i < end; i++)
        batch->slow[i] |= has_large_reals(task, batch, i);
    return status;
}

static void print(printer *out, const void *state, const items *batch, size_t index) {
    const decoding *task = state;
    if (task->wants_residual) {
        double *target = batch->vectors[0] + index * task->width;
        for (size_t i = 0; i < task->width; i++)
            target[i] = residual_at(task, batch, index, i);
        print_reals(out, target, task->width, ' ');
    } else if (task->wants_coords) {
        print_integers(out, answer_of(task, batch, index), task->width, ' ');
    } else {
        print_reals(out, answer_of(task, batch, index), task->width, ' ');
    }
    print_char(out, '\n');
}

static ffo_status answer_slowly(ffo_context *ctx, printer *out, const void *state,
                                slow_item *item) {
    const decoding *task = state;
    const fractions *target = &item->vectors[0];
    fractions *answer = &item->answer;
    ffo_status status =
        ffo_decode_mpz(ctx, task->wants_coords ? answer->numerators : NULL,
                       task->wants_coords ? NULL : answer->numerators, task->lattice,
                       numerators_of(target), target->denominator, 1, task->flags);
    if (status == FFO_OK && !task->wants_coords)
        status = ffo_lattice_denominator_mpz(ctx, answer->denominator, task->lattice);
    if (status != FFO_OK)
        return status;
    if (task->wants_residual)
        subtract_from(answer, target);
    print_fractions(out, answer);
    print_char(out, '\n');
    return FFO_OK;
}

static outcome run_nearest(const session *run) {
    const arguments *given = run->arguments;
    size_t rank = lattice_rank(run->lattice);
    size_t dimension = lattice_dimension(run->lattice);
    size_t printed = given->numbers[OPTION_PRINT];
    if (!given->options[OPTION_PRINT] && dimension == 0)
        printed = PRINT_COORDS;
    if (printed == PRINT_POINT && dimension == 0)
        return REFUSE(input_name(given->files[0]),
                      "a Gram matrix has no points; use --print coords or --print residual");

    decoding task = {.lattice = run->lattice, .wants_residual = printed == PRINT_RESIDUAL};
    task.flags = (reads_coords(run) ? FFO_IN_COORDS : 0U) |
                 (given->numbers[OPTION_METHOD] == METHOD_ROUND_OFF ? FFO_ROUND_OFF : 0U);
    task.wants_coords = printed == PRINT_COORDS || (task.wants_residual && reads_coords(run));
    task.width = task.wants_coords ? rank : dimension;
    task.target_width = reads_coords(run) ? rank : dimension;
    _Static_assert(sizeof(double) == sizeof(int64_t), "one buffer holds either kind of answer");
    stream_job job = {.paths = given->files + 1,
                      .input_count = 1,
                      .width = task.target_width,
                      .result_size = task.width * sizeof(double),
                      .answer_width = task.width,
                      .state = &task,
                      .solve = solve,
                      .print = print,
                      .answer_slowly = answer_slowly};
    return run_stream(run, &job);
}

const command nearest_command = {
    .name = "nearest",
    .operands = "BASIS [TARGETS]",
    .least_files = 1,
    .most_files = 2,
    .options = LATTICE_OPTIONS | TAKES(OPTION_PRINT) | TAKES(OPTION_METHOD) | TAKES(OPTION_COORDS),
    .reads_lattice = true,
    .summary = "Find a close lattice point for each target",
    .details = "Targets come one a line, from standard input if there is no file. The residual\n"
               "is the target minus the point, in coordinates if the target is.",
    .example = "ffo nearest basis.json targets.txt -o points.txt",
    .run = run_nearest,
};
