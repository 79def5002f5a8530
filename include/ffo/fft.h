/* The discrete Fourier transform of any length n, in O(n log n) operations:
 *
 *     out[k] = sum_j in[j] exp(sign 2 pi i j k / n)
 *
 * The forward transform is not scaled. Its inverse takes the opposite sign and divides by n, so
 * that with FFO_SIGN_MINUS these are NumPy's fft, ifft, rfft and irfft.
 *
 * In every transform `out` may be `in`; otherwise they must not overlap, and `in` is left as it
 * was. Values are not checked: a NaN, an infinity or an overflow spreads through the output. */
#ifndef FFO_FFT_H
#define FFO_FFT_H

#include <ffo/context.h>

FFO_BEGIN_C

#define FFO_MAX_FFT_LENGTH ((size_t)1 << 28)

/* The sign of the exponent in the forward transform. An inverse is given the sign of the forward
 * transform that it undoes. */
typedef enum ffo_sign {
    FFO_SIGN_MINUS = -1, /* as in NumPy and FFTW */
    FFO_SIGN_PLUS = 1    /* the values of a polynomial at the powers of exp(2 pi i / n) */
} ffo_sign;

/* A plan holds the tables for one length, and serves both signs and both directions. It is
 * immutable, so threads may share it. Making one runs no transform for timing. */
typedef struct ffo_fft_plan ffo_fft_plan;

FFO_API ffo_status ffo_fft_plan_new(ffo_context *ctx, ffo_fft_plan **out, size_t length);
FFO_API void ffo_fft_plan_free(ffo_fft_plan *plan);
FFO_API size_t ffo_fft_plan_length(const ffo_fft_plan *plan);

/* n complex numbers to n complex numbers. */
FFO_API ffo_status ffo_fft(ffo_context *ctx, double *out, const ffo_fft_plan *plan,
                           const double *in, ffo_sign sign);
FFO_API ffo_status ffo_ifft(ffo_context *ctx, double *out, const ffo_fft_plan *plan,
                            const double *in, ffo_sign sign);

/* The same for real input. */
typedef struct ffo_rfft_plan ffo_rfft_plan;

FFO_API ffo_status ffo_rfft_plan_new(ffo_context *ctx, ffo_rfft_plan **out, size_t length);
FFO_API void ffo_rfft_plan_free(ffo_rfft_plan *plan);
FFO_API size_t ffo_rfft_plan_length(const ffo_rfft_plan *plan);

/* n real numbers to the first n/2 + 1 complex values (n/2 rounded down); value n - k is the
 * conjugate of value k. In place, the array must have room for the output. */
FFO_API ffo_status ffo_rfft(ffo_context *ctx, double *out, const ffo_rfft_plan *plan,
                            const double *in, ffo_sign sign);

/* n/2 + 1 complex values to n real numbers. The imaginary parts of value 0 and, for even n, of
 * value n/2 are ignored. */
FFO_API ffo_status ffo_irfft(ffo_context *ctx, double *out, const ffo_rfft_plan *plan,
                             const double *in, ffo_sign sign);

FFO_END_C

#endif
