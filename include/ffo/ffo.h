/* ffo: fast Fourier orthogonalization. This header gathers the others.
 *
 * What holds for every function:
 *   - Arguments come in the order context, outputs, inputs.
 *   - A failure returns a status and leaves a message for ffo_context_error. An object that was to
 *     be made is then NULL, and the contents of an output array are unspecified.
 *   - Arrays need no special alignment. Outputs do not overlap inputs unless a function says so.
 *   - Coefficients go lowest first; matrices go row after row; complex numbers are (re, im) pairs.
 *   - Rings, lattices, samplers, keys and plans are immutable, and threads may share them. Objects
 *     may be freed in any order. Freeing NULL does nothing, and a getter given NULL returns zero.
 *   - The floating-point rounding mode must be the default, to nearest. */
#ifndef FFO_FFO_H
#define FFO_FFO_H

#include <ffo/algebra.h>
#include <ffo/context.h>
#include <ffo/fft.h>
#include <ffo/io.h>
#include <ffo/lattice.h>
#include <ffo/nearest.h>
#include <ffo/ntru.h>
#include <ffo/poly.h>
#include <ffo/ring.h>
#include <ffo/sample.h>
#include <ffo/tree.h>

#endif
