#include "base/subsets.h"

#include "base/numbers.h"

/* The low variables are summed a block at a time, in cache. The high ones are summed across the
   blocks, a few columns at a time. */
enum { BLOCK_BITS = 15, COLUMNS = 256, SLICES = 16 };

static void add_run(double *restrict to, const double *restrict from, size_t count) {
#pragma omp simd
    for (size_t k = 0; k < count; k++)
        to[k] += from[k];
}

/* Sums over `bits` variables whose entries are runs of `width` numbers, `stride` apart. */
static void sum_runs(double *table, size_t bits, size_t stride, size_t width, bool upward) {
    const size_t end = stride << bits;
    for (size_t half = stride; half < end; half *= 2) {
        const size_t run = width == stride ? half : width;
        const size_t step = width == stride ? half : stride;
        for (size_t start = 0; start < end; start += 2 * half)
            for (double *low = table + start; low < table + start + half; low += step)
                add_run(upward ? low + half : low, upward ? low : low + half, run);
    }
}

static void sum_eight(double *t, bool upward) {
    const size_t flip = upward ? 0 : 7;
#pragma GCC unroll 24
    for (size_t k = 0; k < 24; k++) {
        const size_t bit = (size_t)1 << k / 8;
        if ((k & bit) != 0)
            t[k % 8 ^ flip] += t[k % 8 ^ bit ^ flip];
    }
}

static void sum_block(double *block, size_t bits, bool upward) {
    if (bits < 3) {
        sum_runs(block, bits, 1, 1, upward);
        return;
    }
    for (size_t start = 0; start < (size_t)1 << bits; start += 8)
        upward ? sum_eight(block + start, true) : sum_eight(block + start, false);
    sum_runs(block, bits - 3, 8, 8, upward);
}

static void transform(const bc_context *context, double *table, size_t dim, bool upward) {
    const size_t low_bits = bc_min(dim, BLOCK_BITS);
    const size_t block = (size_t)1 << low_bits;
#pragma omp parallel for schedule(static) num_threads(context->threads) if (dim > BLOCK_BITS)
    for (size_t start = 0; start < (size_t)1 << dim; start += block)
        sum_block(table + start, low_bits, upward);
    if (dim <= BLOCK_BITS)
        return;
#pragma omp parallel for schedule(static) num_threads(context->threads)
    for (size_t column = 0; column < block; column += COLUMNS)
        sum_runs(table + column, dim - low_bits, block, COLUMNS, upward);
}

void bc_sum_subsets(const bc_context *context, double *table, size_t dim) {
    transform(context, table, dim, true);
}

void bc_sum_supersets(const bc_context *context, double *table, size_t dim) {
    transform(context, table, dim, false);
}

void bc_linear_table(const double *row, size_t dim, double *table) {
    table[0] = row[dim];
    for (size_t j = 0; j < dim; j++) {
        const size_t half = (size_t)1 << j;
        const double slope = row[j];
#pragma omp simd
        for (size_t low = 0; low < half; low++)
            table[half + low] = table[low] + slope;
    }
}

void bc_quadratic_table(const double *triangle, size_t dim, double *table) {
    table[0] = 0;
    for (size_t i = 0; i < dim; i++) {
        const size_t half = (size_t)1 << i;
        bc_linear_table(triangle + bc_triangle(i), i, table + half);
        add_run(table + half, table, half);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): the count halves. */
double bc_sum(const double *values, size_t count) {
    if (count > 64)
        return bc_sum(values, count / 2) + bc_sum(values + count / 2, count - count / 2);
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += values[k];
    return sum;
}

/* Weights below this are set to 0, which spares every later pass slow subnormal arithmetic. */
static const double LEAST_LOG = -600;

static double exponentiate(double *values, size_t count, double top) {
    for (size_t k = 0; k < count; k++)
        values[k] = values[k] - top > LEAST_LOG ? exp(values[k] - top) : 0;
    return bc_sum(values, count);
}

double bc_normalise_logs(const bc_context *context, double *table, size_t dim, double *top) {
    const size_t count = (size_t)1 << dim;
    const size_t slices = dim > 12 ? SLICES : 1;
    double largest = -INFINITY;
    double part[SLICES];
#pragma omp parallel for simd reduction(max                                                        \
                                        : largest) num_threads(context->threads) if (parallel      \
                                                                                     : dim > 16)
    for (size_t k = 0; k < count; k++)
        largest = table[k] > largest ? table[k] : largest;
#pragma omp parallel for schedule(dynamic) num_threads(context->threads) if (slices > 1)
    for (size_t slice = 0; slice < slices; slice++)
        part[slice] = exponentiate(table + count / slices * slice, count / slices, largest);
    const double total = bc_sum(part, slices);
#pragma omp parallel for simd num_threads(context->threads) if (parallel : dim > 16)
    for (size_t k = 0; k < count; k++)
        table[k] /= total;
    *top = largest;
    return largest + log(total);
}
