/* Transforms of awkward lengths, as cyclic convolutions. The plan's grid is filled already. */
#ifndef FFO_FFT_CONVOLUTION_H
#define FFO_FFT_CONVOLUTION_H

#include "fft/plan.h"

/* For a prime length n, on a grid of length n - 1. */
ffo_status ffo_rader_fill(ffo_context *ctx, ffo_fft_plan *plan);
void ffo_rader_run(const ffo_fft_plan *plan, ffo_backend backend, double *out, const double *in,
                   const ffo_ends *ends, double *work);

/* For any length n, on a grid of length at least 2 n - 2. */
ffo_status ffo_bluestein_fill(ffo_context *ctx, ffo_fft_plan *plan);
void ffo_bluestein_run(const ffo_fft_plan *plan, ffo_backend backend, double *out, const double *in,
                       const ffo_ends *ends, double *work);

#endif
