#include "fft/pairs.h"
#include "fft/pointwise.h"

#define SCALAR FFO_SCALAR_TABLE(ffo_pointwise_kernels)

static void multiply(double *out, const double *in, const double *factors, size_t count,
                     const ffo_ends *ends) {
    vec im_factor = vec_splat(ends->in_im);
    cvec scales = cvec_splat(ends->out_re, ends->out_im);
    size_t k = 0;
    for (; k + VEC_WIDTH <= count; k += VEC_WIDTH)
        pairs_leave(out + 2 * k,
                    cvec_mul(pairs_enter(in + 2 * k, im_factor), pairs_load(factors + 2 * k)),
                    scales);
    if (k < count)
        SCALAR.multiply(out + 2 * k, in + 2 * k, factors + 2 * k, count - k, ends);
}

FFO_INLINE cvec reversed(cvec x) {
    return (cvec){vec_reverse(x.re), vec_reverse(x.im)};
}

/* The middle entry is its own mirror image. The later store decides it, at every width. */
static void mirror(double *out, const double *in, const double *weights, size_t half, size_t first,
                   const ffo_ends *ends) {
    vec im_factor = vec_splat(ends->in_im), conjugate_factor = vec_splat(-ends->in_im);
    cvec scales = cvec_splat(ends->out_re, ends->out_im);
    cvec conjugate_scales = cvec_splat(ends->out_re, -ends->out_im);
    size_t last = half / 2, k = first;
    for (; k + VEC_WIDTH - 1 <= last; k += VEC_WIDTH) {
        size_t image = half - k - (VEC_WIDTH - 1);
        cvec a = pairs_enter(in + 2 * k, im_factor);
        cvec b = reversed(pairs_enter(in + 2 * image, conjugate_factor));
        cvec weight = {vec_load(weights + k - 1), vec_load(weights + last + k - 1)};
        cvec difference = cvec_sub(a, b);
        pairs_leave(out + 2 * k, cvec_add_mul(b, weight, difference), scales);
        pairs_leave(out + 2 * image, reversed(cvec_sub_mul(a, weight, difference)),
                    conjugate_scales);
    }
    if (k <= last)
        SCALAR.mirror(out, in, weights, half, k, ends);
}

const ffo_pointwise_kernels FFO_KERNEL_TABLE(ffo_pointwise_kernels) = {multiply, mirror};
