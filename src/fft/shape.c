/* Choosing a grid by counting vector operations. The count assumes the same lanes on every machine,
 * since the shape decides the bits of the result. */
#include "base/arith.h"
#include "fft/grid.h"

#include <math.h>

/* Operations for each point of a stage, with its twiddles, loads and stores. Radix 16 is only ever
 * a leaf: with twiddles it runs out of registers. */
static const struct {
    size_t radix;
    double cost;
} RADICES[] = {{16, 15},  {10, 14}, {8, 11},  {7, 14}, {6, 11},
               {5, 11.5}, {4, 8.5}, {3, 8.5}, {2, 7}};

enum {
    RADIX_COUNT = sizeof RADICES / sizeof *RADICES,
    CALL_COST = 40,
    TURN_COST = 10,
    STAGING_COST = 8 /* for each point of a strip that is not whole */
};

/* The cheapest product of the radices from number `first` on, as a list that ends with 0. */
static double choose_radices(size_t *radices, size_t length, size_t first) {
    double best = length == 1 ? 0 : INFINITY;
    radices[0] = 0;
    for (size_t i = first; i < RADIX_COUNT && length > 1; i++) {
        size_t radix = RADICES[i].radix, rest[32];
        if (length % radix != 0)
            continue;
        double cost = RADICES[i].cost + choose_radices(rest, length / radix, ffo_max(i, 1));
        if (cost < best) {
            best = cost;
            radices[0] = radix;
            for (size_t s = 0; radices[s]; s++)
                radices[s + 1] = rest[s];
        }
        if (radix % 2) /* no later radix has this prime */
            break;
    }
    return best;
}

static void add_stage(ffo_line_plan *line, size_t radix) {
    line->stages[line->depth++] = (ffo_stage){.radix = radix, .span = line->length};
    line->length *= radix;
}

/* Returns the cost of one strip. The largest radix is the leaf, which has no twiddles. */
static double shape_line(ffo_line_plan *line, size_t length) {
    line->length = 1;
    line->depth = 0;
    size_t large = length, radices[32];
    for (size_t p = 2; p <= 7; p++)
        while (large % p == 0)
            large /= p;
    double cost = choose_radices(radices, length / large, large > 1);
    for (size_t p = FFO_FFT_MAX_RADIX; large > 1 && p > 7; p -= 2) {
        for (; large % p == 0 && ffo_smallest_prime(p) == p; large /= p) {
            add_stage(line, p);
            cost += 16 + 1.5 * (double)p;
        }
    }
    if (large > 1)
        return INFINITY;
    for (size_t s = 0; radices[s]; s++)
        add_stage(line, radices[s]);
    /* Long strips crowd the cache, which favours a square grid. */
    size_t doublings = ffo_bit_length((length - 1) / 32);
    cost += 0.5 * (double)(doublings * doublings);
    return cost * (double)length + CALL_COST * (double)line->depth;
}

static double lines_cost(size_t length, size_t count, size_t lanes) {
    ffo_line_plan line;
    return shape_line(&line, length) * (double)ffo_divide_up(count, lanes) +
           (count % lanes ? STAGING_COST * (double)length + CALL_COST : 0);
}

static double grid_cost(size_t height, size_t width) {
    size_t lanes = height * width < FFO_FFT_WIDE ? FFO_MAX_WIDTH / 2 : FFO_MAX_WIDTH;
    size_t tiles = ffo_divide_up(height, lanes) * ffo_divide_up(width, lanes);
    return lines_cost(height, width, lanes) + lines_cost(width, height, lanes) +
           (double)(tiles * lanes) * TURN_COST;
}

double ffo_grid_shape(ffo_grid *grid, size_t length) {
    *grid = (ffo_grid){.length = length};
    double best = shape_line(&grid->column, length);
    if (isinf(best))
        return best;
    best = length < FFO_FFT_WIDE ? best : INFINITY;
    size_t height = length;
    for (size_t divisor = 2; divisor * divisor <= length; divisor++) {
        double cost = length % divisor ? INFINITY : grid_cost(divisor, length / divisor);
        if (cost <= best && !isinf(cost)) {
            best = cost;
            height = divisor;
        }
    }
    (void)shape_line(&grid->column, height);
    (void)shape_line(&grid->row, length / height);
    return best;
}
