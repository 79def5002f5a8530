#include "cli.h"
#include "fractions.h"

#include <ffo/lattice_mpz.h>

static outcome print_rows(const session *run, fractions *row) {
    if (ffo_lattice_denominator_mpz(run->ctx, row->denominator, run->lattice) != FFO_OK)
        return refuse_lattice(run);
    size_t rank = lattice_rank(run->lattice);
    for (size_t i = 0; i < rank && !run->out->file->error; i++) {
        if (ffo_basis_vector_mpz(run->ctx, row->numerators, run->lattice, i) != FFO_OK)
            return refuse_lattice(run);
        print_text(run->out, "%s[", i == 0 ? "[" : "");
        print_fractions(run->out, row);
        print_text(run->out, "]%s\n", i + 1 == rank ? "]" : "");
    }
    return DONE;
}

static outcome run_expand(const session *run) {
    size_t dimension = lattice_dimension(run->lattice);
    if (dimension == 0)
        return REFUSE(input_name(run->arguments->files[0]), "a Gram matrix has no basis to expand");
    fractions row;
    outcome result =
        fractions_new(&row, dimension) ? print_rows(run, &row) : REFUSE(NULL, "out of memory");
    fractions_free(&row);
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
