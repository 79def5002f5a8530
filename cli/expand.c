#include "cli.h"

#include <math.h>
#include <stdlib.h>

/* fplll takes no exponents, so an integer too large for print_reals is written in full. */
static void print_entries(printer *out, const double *row, size_t count) {
    for (size_t done = 0; done < count;) {
        if (done > 0)
            print_char(out, ' ');
        size_t small = 0;
        while (done + small < count && fabs(row[done + small]) < 0x1p63)
            small++;
        print_reals(out, row + done, small, ' ');
        done += small;
        if (small == 0)
            print_text(out, "%.0f", row[done++]);
    }
}

static outcome print_rows(const session *run, double *row) {
    size_t rank = lattice_rank(run->lattice);
    for (size_t i = 0; i < rank && !run->out->file->error; i++) {
        if (ffo_basis_vector(run->ctx, row, run->lattice, i) != FFO_OK)
            return refuse_lattice(run);
        print_text(run->out, "%s[", i == 0 ? "[" : "");
        print_entries(run->out, row, lattice_dimension(run->lattice));
        print_text(run->out, "]%s\n", i + 1 == rank ? "]" : "");
    }
    return DONE;
}

static outcome run_expand(const session *run) {
    size_t dimension = lattice_dimension(run->lattice);
    if (dimension == 0)
        return REFUSE(input_name(run->arguments->files[0]), "a Gram matrix has no basis to expand");
    double *row = malloc(dimension * sizeof *row);
    outcome result = row ? print_rows(run, row) : REFUSE(NULL, "out of memory");
    free(row);
    return result;
}

const command expand_command = {
    .name = "expand",
    .operands = "BASIS",
    .least_files = 1,
    .most_files = 1,
    .options = LATTICE_OPTIONS,
    .reads_lattice = true,
    .summary = "Print the dense basis, as fplll reads it",
    .details = "The rows are the basis over Z in tower order, as coefficients.",
    .example = "ffo expand basis.json -o dense.txt",
    .run = run_expand,
};
