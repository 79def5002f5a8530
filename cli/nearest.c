#include "stream.h"

#include <math.h>

typedef struct {
    const ffo_lattice *lattice;
    unsigned flags;
    bool wants_coords;   /* the answer is coordinates, and not a point */
    bool wants_residual; /* the target minus that answer */
    size_t width;        /* of the answer */
} decoding;

static ffo_status solve(ffo_context *ctx, const void *state, const items *batch) {
    const decoding *task = state;
    return ffo_decode(ctx, task->wants_coords ? batch->results : NULL,
                      task->wants_coords ? NULL : batch->results, task->lattice, batch->vectors[0],
                      batch->count, task->flags);
}

/* Replaces a target by its residual. False if a difference beyond 2^53 was rounded: it would print
 * as an integer, and pass for exact. */
static bool subtract_answer(double *target, const decoding *task, const void *answer) {
    bool exact = true;
    for (size_t i = 0; i < task->width; i++) {
        double part =
            task->wants_coords ? (double)((const int64_t *)answer)[i] : ((const double *)answer)[i];
        double residual = target[i] - part;
        if (fabs(residual) >= 0x1p53)
            exact &= target[i] - residual == part && residual + part == target[i];
        target[i] = residual;
    }
    return exact;
}

static const char *print(printer *out, size_t *printed, const void *state, const items *batch) {
    const decoding *task = state;
    for (*printed = 0; *printed < batch->count; ++*printed) {
        size_t first = *printed * task->width;
        const void *answer = (const char *)batch->results + first * sizeof(double);
        if (task->wants_residual) {
            double *target = batch->vectors[0] + first;
            if (!subtract_answer(target, task, answer))
                return "a double cannot hold the residual exactly";
            print_reals(out, target, task->width, ' ');
        } else if (task->wants_coords) {
            print_integers(out, answer, task->width, ' ');
        } else {
            print_reals(out, answer, task->width, ' ');
        }
        print_char(out, '\n');
    }
    return NULL;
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
    _Static_assert(sizeof(double) == sizeof(int64_t), "one buffer holds either kind of answer");
    stream_job job = {.paths = given->files + 1,
                      .input_count = 1,
                      .width = reads_coords(run) ? rank : dimension,
                      .result_size = task.width * sizeof(double),
                      .state = &task,
                      .solve = solve,
                      .print = print};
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
