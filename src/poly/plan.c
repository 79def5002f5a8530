#include "poly/plan.h"

#include "base/arith.h"

#include <math.h>

/* Nanoseconds for each double of a plane, on the widest back end. */
static const double LEVEL_COST = 0.055, COPY_COST = 0.2, PAIR_COST = 0.12;

enum {
    CACHED_LEVELS = 16, /* each level beyond these costs as much as several */
    LEAST_DIGIT_BITS = 2
};

static size_t log2_of(size_t power) {
    return ffo_bit_length(power) - 1;
}

static size_t power_of_two_from(size_t n) {
    return (size_t)1 << ffo_bit_length(n - 1);
}

static double two_to(size_t exponent) {
    return (double)((uint64_t)1 << exponent);
}

double ffo_product_error(size_t size, size_t terms) {
    return (11.5 * (double)log2_of(size / 2) + 2 * (double)terms + 1) * 0x1p-53;
}

static double transform_cost(size_t size) {
    size_t levels = log2_of(size);
    size_t weighted = levels + 4 * (ffo_max(levels, CACHED_LEVELS) - CACHED_LEVELS);
    return (double)size * (LEVEL_COST * (double)weighted + COPY_COST) + 30;
}

/* Sets the size, the step and the cost of the transforms, given the digits. */
static void choose_windows(ffo_product_plan *plan, const ffo_product *product) {
    bool in_planes = plan->layout == FFO_DIGITS_IN_PLANES;
    double a_planes = in_planes ? (double)plan->a_digits : 1;
    double b_planes = in_planes ? (double)plan->b_digits : 1;
    size_t length = ffo_product_length(product), overlap = product->b.length - 1;
    size_t digits = plan->a_digits + plan->b_digits - 1;
    size_t stride = ffo_max(in_planes ? 0 : 8 * ffo_divide_up(digits, 8), 1);
    size_t whole = power_of_two_from(ffo_max(length * stride, FFO_LEAST_PLANE));
    plan->stride = product->wrap ? whole / length : stride;
    plan->cost = INFINITY;
    for (size_t size = whole; size >= FFO_LEAST_PLANE; size /= 2) {
        if (size < whole && (product->wrap || size < (overlap + overlap / 4 + 1) * stride))
            break;
        size_t step = size == whole ? length : size / stride - overlap;
        double window = (2 * a_planes + b_planes - 1) * transform_cost(size) +
                        a_planes * b_planes * PAIR_COST * (double)size;
        double windows = size == whole ? 1 : (double)ffo_divide_up(length, step);
        double cost = b_planes * transform_cost(size) + windows * window;
        if (cost < plan->cost) {
            plan->cost = cost;
            plan->size = size;
            plan->step = step;
        }
    }
}

/* Bounds the norm of one digit of each coefficient in a window. */
static double digit_norm(const ffo_shape *factor, size_t digits, const ffo_product_plan *plan) {
    double root = sqrt((double)ffo_min(factor->length, plan->size));
    if (digits > 1)
        return root * two_to(plan->digit_bits) / 2;
    double in_window = root * two_to(factor->width) / 2;
    return in_window < factor->norm ? in_window : factor->norm;
}

static double error_of(const ffo_product_plan *plan, const ffo_product *product) {
    double norms = digit_norm(&product->a, plan->a_digits, plan) *
                   digit_norm(&product->b, plan->b_digits, plan);
    if (plan->layout == FFO_DIGITS_SIDE_BY_SIDE)
        return ffo_product_error(plan->size, 1) * norms *
               sqrt((double)plan->a_digits * (double)plan->b_digits);
    size_t terms = ffo_min(plan->a_digits, plan->b_digits);
    return ffo_product_error(plan->size, terms) * norms * (double)terms;
}

/* The widest digits that are exact when these factors are split. */
static ffo_product_plan plan_split(const ffo_product *product, ffo_digit_layout layout,
                                   bool split_a, bool split_b) {
    ffo_product_plan plan = {.layout = layout};
    size_t widest = ffo_max(split_a ? product->a.width : 0, split_b ? product->b.width : 0);
    size_t bits = ffo_min(ffo_divide_up(widest, 2), split_a && split_b ? 24 : 46);
    if ((!split_a && product->a.width > FFO_WHOLE_DIGIT) ||
        (!split_b && product->b.width > FFO_WHOLE_DIGIT))
        bits = 0;
    while (bits >= LEAST_DIGIT_BITS) {
        plan.digit_bits = bits;
        plan.a_digits = split_a ? ffo_divide_up(product->a.width, bits) : 1;
        plan.b_digits = split_b ? ffo_divide_up(product->b.width, bits) : 1;
        choose_windows(&plan, product);
        double error = error_of(&plan, product);
        if (error < 0.5)
            return plan;
        /* Each bit less halves the norm of a factor that is split. */
        size_t excess = error < 0x1p60 ? ffo_bit_length((size_t)(2 * error)) : 64;
        bits -= ffo_min(bits, split_a && split_b ? (excess + 1) / 2 : excess);
    }
    plan.cost = INFINITY;
    return plan;
}

ffo_product_plan ffo_plan_rounded(const ffo_product *product) {
    ffo_product_plan plan = {.a_digits = 1, .b_digits = 1, .digit_bits = FFO_WHOLE_DIGIT};
    choose_windows(&plan, product);
    return plan;
}

static void add_digit_costs(ffo_product_plan *plan, const ffo_product *product, double slowness,
                            double digit_cost) {
    double a = (double)plan->a_digits, b = (double)plan->b_digits;
    plan->cost = slowness * plan->cost +
                 digit_cost * (a * (double)product->a.length + b * (double)product->b.length +
                               (a + b - 1) * (double)ffo_product_length(product));
}

ffo_product_plan ffo_plan_exact(const ffo_product *product, ffo_digit_layout layout,
                                double slowness, double digit_cost) {
    ffo_product_plan best = {layout, 1, 1, FFO_WHOLE_DIGIT, .cost = INFINITY};
    if (ffo_max(product->a.width, product->b.width) <= FFO_WHOLE_DIGIT) {
        choose_windows(&best, product);
        add_digit_costs(&best, product, slowness, digit_cost);
        if (error_of(&best, product) < 0.5)
            return best;
        best.cost = INFINITY;
    }
    for (unsigned split = 1; split < 4; split++) {
        ffo_product_plan plan = plan_split(product, layout, split & 1, split & 2);
        add_digit_costs(&plan, product, slowness, digit_cost);
        best = plan.cost < best.cost ? plan : best;
    }
    return best;
}
