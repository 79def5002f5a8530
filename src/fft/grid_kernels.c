/* The three steps of grid.h. */
#include "base/arith.h"
#include "base/memory.h"
#include "fft/stage.h"

/* Stages 0 to `last` on the block x of a strip, whose leaves are at `places`. A block that is too
 * large for the cache is done part by part. Returns the next block's places. */
static const uint32_t *column_block(const ffo_line_plan *line, const ffo_stage *last, cvec *x,
                                    const uint32_t *places, const outer_strip *from) {
    size_t count = last->radix * last->span;
    if (count > FFO_FFT_CACHED) {
        for (size_t a = 0; a < last->radix; a++)
            places = column_block(line, last - 1, x + a * last->span, places, from);
        functions_of(last)->join(last, x, count);
        return places;
    }
    functions_of(line->stages)->load(line, x, places, count, from);
    size_t leaves = 1;
    for (const ffo_stage *stage = line->stages + 1; stage <= last; stage++) {
        functions_of(stage)->join(stage, x, count);
        leaves *= stage->radix;
    }
    return places + leaves;
}

static const uint32_t *row_block(const ffo_line_plan *line, const ffo_stage *last, cvec *x,
                                 const uint32_t *places, const outer_strip *to) {
    size_t count = last->radix * last->span;
    if (count > FFO_FFT_CACHED) {
        functions_of(last)->part(last, x, count);
        for (size_t a = 0; a < last->radix; a++)
            places = row_block(line, last - 1, x + a * last->span, places, to);
        return places;
    }
    size_t leaves = 1;
    for (const ffo_stage *stage = last; stage > line->stages; stage--) {
        functions_of(stage)->part(stage, x, count);
        leaves *= stage->radix;
    }
    functions_of(line->stages)->store(line, x, places, count, to);
    return places + leaves;
}

FFO_INLINE void transform_columns(const ffo_line_plan *line, cvec *x, outer_strip from) {
    (void)column_block(line, &line->stages[line->depth - 1], x, line->places, &from);
}

FFO_INLINE void transform_rows(const ffo_line_plan *line, cvec *x, outer_strip to) {
    (void)row_block(line, &line->stages[line->depth - 1], x, line->places, &to);
}

/* The last strip may have fewer lines than lanes. It passes through a staging area. */
static void stage_in(double *staging, const double *in, size_t stride, size_t count, size_t lanes) {
    size_t low = ffo_min(2 * lanes, VEC_WIDTH), high = 2 * lanes - low;
    for (size_t i = 0; i < count; i++, staging += 2 * VEC_WIDTH, in += stride) {
        vec_store(staging, vec_load_part(in, low));
        vec_store(staging + VEC_WIDTH, high ? vec_load_part(in + VEC_WIDTH, high) : vec_splat(0));
    }
}

static void stage_out(double *out, size_t stride, const double *staging, size_t count,
                      size_t lanes) {
    size_t low = ffo_min(2 * lanes, VEC_WIDTH), high = 2 * lanes - low;
    for (size_t i = 0; i < count; i++, staging += 2 * VEC_WIDTH, out += stride) {
        vec_store_part(out, vec_load(staging), low);
        if (high)
            vec_store_part(out + VEC_WIDTH, vec_load(staging + VEC_WIDTH), high);
    }
}

/* VEC_WIDTH entries of a strip of columns become as many of a strip of rows. */
FFO_INLINE void turn_tile(cvec *out, const cvec *x, const double *fine, const double *coarse) {
    vec re[VEC_WIDTH], im[VEC_WIDTH];
    FFO_UNROLL
    for (size_t k = 0; k < VEC_WIDTH; k++, fine += 2 * FFO_MAX_WIDTH) {
        cvec twiddle = {vec_load(fine), vec_load(fine + FFO_MAX_WIDTH)};
        if (coarse) {
            cvec first = cvec_splat(coarse[2 * k], coarse[2 * k + 1]);
            twiddle = cvec_add_mul(first, first, twiddle);
        }
        cvec product = cvec_mul(x[k], twiddle);
        re[k] = product.re;
        im[k] = product.im;
    }
    vec_transpose(re);
    vec_transpose(im);
    FFO_UNROLL
    for (size_t j = 0; j < VEC_WIDTH; j++)
        out[j] = (cvec){re[j], im[j]};
}

/* The strip x, which starts at column `first`. */
static void turn(const ffo_grid *grid, cvec *rows, const cvec *x, size_t first) {
    size_t height = grid->column.length, pitch = ffo_grid_pitch(grid);
    size_t before = 2 * ffo_whole_lines(height) * (first / FFO_MAX_WIDTH);
    const double *fine = grid->fine + first % FFO_MAX_WIDTH, *coarse = grid->coarse;
    rows += first;
    if (coarse) {
        for (size_t k = 0; k < height; k += VEC_WIDTH, rows += pitch)
            turn_tile(rows, x + k, fine + 2 * k * FFO_MAX_WIDTH, coarse + before + 2 * k);
    } else {
        for (size_t k = 0; k < height; k += VEC_WIDTH, rows += pitch)
            turn_tile(rows, x + k, fine + (before + 2 * k) * FFO_MAX_WIDTH, NULL);
    }
}

static void transform_single_column(const ffo_grid *grid, double *out, const double *in,
                                    const ffo_ends *ends, cvec *x) {
    if (grid->length == 1)
        x[0] = pairs_enter(in, vec_splat(ends->in_im));
    else
        transform_columns(&grid->column, x, (outer_strip){(double *)in, 2, ends});
    cvec factors = cvec_splat(ends->out_re, ends->out_im);
    for (size_t k = 0; k < grid->length; k++)
        pairs_leave(out + 2 * k, x[k], factors);
}

static void transform(const ffo_grid *grid, double *out, const double *in, const ffo_ends *ends,
                      double *work) {
    size_t height = grid->column.length, width = grid->row.length;
    if (width == 1) {
        if (VEC_WIDTH == 1)
            transform_single_column(grid, out, in, ends, (cvec *)work);
        else
            FFO_SCALAR_TABLE(ffo_grid_kernels).transform(grid, out, in, ends, work);
        return;
    }
    size_t padded = ffo_whole_lines(height), pitch = ffo_grid_pitch(grid);
    cvec *x = (cvec *)work, *rows = x + padded;
    double *staging = (double *)(rows + padded / VEC_WIDTH * pitch);
    for (size_t k = height; k % VEC_WIDTH; k++)
        x[k] = cvec_splat(0, 0);

    for (size_t j = 0; j < width; j += VEC_WIDTH) {
        outer_strip from = {(double *)in + 2 * j, 2 * width, ends};
        if (j + VEC_WIDTH > width) {
            stage_in(staging, from.pairs, from.stride, height, width - j);
            from = (outer_strip){staging, 2 * VEC_WIDTH, ends};
        }
        transform_columns(&grid->column, x, from);
        turn(grid, rows, x, j);
    }
    size_t k = 0;
    for (; k + VEC_WIDTH <= height; k += VEC_WIDTH, rows += pitch)
        transform_rows(&grid->row, rows, (outer_strip){out + 2 * k, 2 * height, ends});
    if (k < height) {
        transform_rows(&grid->row, rows, (outer_strip){staging, 2 * VEC_WIDTH, ends});
        stage_out(out + 2 * k, 2 * height, staging, width, height - k);
    }
}

const ffo_grid_kernels FFO_KERNEL_TABLE(ffo_grid_kernels) = {transform};
