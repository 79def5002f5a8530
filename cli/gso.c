#include "cli.h"

#include <stdlib.h>

static outcome run_gso(const session *run) {
    double *norms = gram_schmidt_norms(run);
    if (!norms)
        return REFUSED;
    print_reals(run->out, norms, lattice_rank(run->lattice), '\n');
    print_char(run->out, '\n');
    free(norms);
    return DONE;
}

const command gso_command = {
    .name = "gso",
    .operands = "BASIS",
    .least_files = 1,
    .most_files = 1,
    .options = LATTICE_OPTIONS,
    .reads_lattice = true,
    .summary = "Print the Gram-Schmidt norms",
    .details = "They come one a line, in tower order, and are not squared.",
    .example = "ffo gso basis.json",
    .run = run_gso,
};
