#include "stream.h"

#include <math.h>

typedef struct {
    const ffo_lattice *lattice;
    unsigned flags;
    size_t count, failures;
    size_t first_failing_line;
    ffo_verdict first_failure;
    double largest_offset;
    double least_distance, most_distance, total_distance;
} tally;

static bool passes(const ffo_verdict *verdict) {
    return verdict->in_lattice && verdict->in_box;
}

static const char *fault_of(const ffo_verdict *verdict) {
    if (verdict->in_lattice)
        return "outside its target's box";
    return verdict->in_box ? "not in the lattice"
                           : "not in the lattice, and outside its target's box";
}

static ffo_status solve(ffo_context *ctx, const void *state, const items *batch) {
    const tally *sum = state;
    return ffo_check(ctx, batch->results, sum->lattice, batch->vectors[0], batch->vectors[1],
                     batch->count, sum->flags);
}

static const char *print(printer *out, size_t *printed, const void *state, const items *batch) {
    (void)state;
    const ffo_verdict *verdicts = batch->results;
    for (*printed = 0; *printed < batch->count; ++*printed) {
        const ffo_verdict *verdict = &verdicts[*printed];
        if (!passes(verdict))
            print_text(out, "line %zu: %s (offset %.7g)\n",
                       ffo_batch_line(batch->text[1], *printed), fault_of(verdict),
                       verdict->offset);
    }
    return NULL;
}

static void gather(void *state, const items *batch) {
    tally *sum = state;
    const ffo_verdict *verdicts = batch->results;
    for (size_t i = 0; i < batch->count; i++) {
        if (!passes(&verdicts[i]) && sum->failures++ == 0) {
            sum->first_failing_line = ffo_batch_line(batch->text[1], i);
            sum->first_failure = verdicts[i];
        }
        sum->largest_offset = fmax(sum->largest_offset, verdicts[i].offset);
        sum->least_distance = fmin(sum->least_distance, verdicts[i].distance);
        sum->most_distance = fmax(sum->most_distance, verdicts[i].distance);
        sum->total_distance += verdicts[i].distance;
    }
    sum->count += batch->count;
}

static void print_summary(printer *out, const tally *sum) {
    print_text(out, "%s: %zu of %zu points are in the lattice and in their target's box\n",
               sum->failures ? "failed" : "ok", sum->count - sum->failures, sum->count);
    print_text(out, "largest offset: %.7g (the box ends at 0.5)\n", sum->largest_offset);
    print_text(out, "distance: mean %.7g, smallest %.7g, largest %.7g\n",
               sum->total_distance / (double)sum->count, sum->least_distance, sum->most_distance);
    printer_flush(out);
}

static outcome run_check(const session *run) {
    const char *const *paths = run->arguments->files + 1;
    tally sum = {.lattice = run->lattice,
                 .flags = reads_coords(run) ? FFO_IN_COORDS : 0U,
                 .least_distance = INFINITY};
    stream_job job = {.paths = paths,
                      .input_count = 2,
                      .width =
                          sum.flags ? lattice_rank(run->lattice) : lattice_dimension(run->lattice),
                      .result_size = sizeof(ffo_verdict),
                      .state = &sum,
                      .solve = solve,
                      .print = print,
                      .gather = gather};
    if (run_stream(run, &job) != DONE)
        return REFUSED;
    if (sum.count == 0)
        return REFUSE(input_name(paths[1]), "there are no points to check");
    print_summary(run->out, &sum);
    if (sum.failures == 0)
        return DONE;
    complain(input_name(paths[1]), "line %zu: the point is %s; %zu of %zu failed",
             sum.first_failing_line, fault_of(&sum.first_failure), sum.failures, sum.count);
    return CHECK_FAILED;
}

const command check_command = {
    .name = "check",
    .operands = "BASIS TARGETS POINTS",
    .least_files = 3,
    .most_files = 3,
    .options = LATTICE_OPTIONS | TAKES(OPTION_COORDS),
    .reads_lattice = true,
    .summary = "Check points as answers of nearest plane",
    .details = "A point passes if it is in the lattice and in its target's box: no Gram-Schmidt\n"
               "coordinate of their difference, the offset, is over 1/2 + 2^-20 in size. Prints\n"
               "each line of POINTS that fails, then a summary. The exit status is 1 if any does.",
    .example = "ffo check basis.json targets.txt points.txt",
    .run = run_check,
};
