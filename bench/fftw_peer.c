#include "fftw_peer.h"

#include "common.h"

#include <fftw3.h>
#include <stdlib.h>

typedef struct planned {
    double *in;
    fftw_complex *out;
    fftw_plan plan;
} planned;

static void execute(void *state) {
    const planned *transform = state;
    fftw_execute(transform->plan);
}

job fftw_peer_new(size_t length) {
    planned *transform = new_array(1, sizeof *transform);
    transform->in = fftw_alloc_real(length);
    transform->out = fftw_alloc_complex(length / 2 + 1);
    if (transform->in && transform->out)
        transform->plan =
            fftw_plan_dft_r2c_1d((int)length, transform->in, transform->out, FFTW_MEASURE);
    if (!transform->plan)
        die("FFTW could not plan a transform of length %zu", length);
    /* Planning overwrites the input. */
    uint64_t seed = length;
    fill_uniform(transform->in, length, -1000, 1000, &seed);
    return (job){.run = execute, .state = transform};
}

void fftw_peer_free(job transform) {
    planned *state = transform.state;
    fftw_destroy_plan(state->plan);
    fftw_free(state->in);
    fftw_free(state->out);
    free(state);
}

const char *fftw_peer_version(void) {
    return fftw_version;
}
