#include "cli.h"

#include <float.h>
#include <mpfr.h>
#include <stdlib.h>

static void print_wide(printer *out, wide_real number) {
    MPFR_DECL_INIT(value, DBL_MANT_DIG);
    (void)mpfr_set_d(value, number.value, MPFR_RNDN);
    (void)mpfr_mul_2si(value, value, number.exponent, MPFR_RNDN);
    char text[FFO_NUMBER_SIZE];
    (void)mpfr_snprintf(text, sizeof text, "%.16Re", value);
    print_text(out, "%s", text);
}

static outcome run_gso(const session *run) {
    wide_real *norms = gram_schmidt_norms(run);
    if (!norms)
        return REFUSED;
    for (size_t i = 0, rank = lattice_rank(run->lattice); i < rank; i++) {
        if (norms[i].exponent == 0)
            print_reals(run->out, &norms[i].value, 1, ' ');
        else
            print_wide(run->out, norms[i]);
        print_char(run->out, '\n');
    }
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
