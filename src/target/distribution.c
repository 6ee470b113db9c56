#include "target/distribution.h"

#include <string.h>

#include "base/numbers.h"
#include "base/pace.h"

bc_status bc_distribution_new(bc_context *context, bc_pool *pool, size_t dim,
                              bc_distribution *table) {
    if (dim > BC_MAX_TABLE_DIM) {
        return bc_fail(
            context, BC_OVER_LIMIT,
            "this lists every pattern, so it takes at most %d variables, not %zu; take a "
            "marginal, or work from a sample",
            BC_MAX_TABLE_DIM, dim);
    }
    *table = (bc_distribution){dim, BC_NEW(pool, double, (size_t)1 << dim)};
    return bc_pool_check(context, pool);
}

bc_status bc_product_table(bc_context *context, const double *means, bc_distribution *table) {
    table->probability[0] = 1;
    for (size_t j = 0; j < table->dim; j++) {
        const size_t half = (size_t)1 << j;
        BC_TRY_EACH(context, low, half, BC_COST_PASS) {
            table->probability[half + low] = table->probability[low] * means[j];
            table->probability[low] *= 1 - means[j];
        }
    }
    return BC_OK;
}

/* Scattered writes to fresh memory would fault in all its pages within one batch. */
static bc_status touch_in_order(bc_context *context, bc_distribution *zeros) {
    return bc_paced_clear(context, zeros->probability, bc_distribution_size(zeros));
}

bc_status bc_distribution_count(bc_context *context, const bc_bits *rows, bc_distribution *table) {
    BC_TRY(touch_in_order(context, table));
    BC_TRY_EACH(context, row, rows->rows, BC_COST_JUMP + 2 * rows->dim) {
        table->probability[bc_bits_pattern(rows, row)]++;
    }
    BC_TRY_EACH(context, pattern, bc_distribution_size(table), BC_COST_PASS) {
        table->probability[pattern] /= (double)rows->rows;
    }
    return BC_OK;
}

bc_status bc_distribution_margin(bc_context *context, const bc_distribution *table,
                                 const size_t *chosen, bc_distribution *margin) {
    enum { HALF = BC_MAX_TABLE_DIM / 2, HALF_SIZE = 1 << HALF };
    uint32_t image[2][HALF_SIZE] = {{0}}; /* of a pattern's low half, and of its high half */
    BC_TRY(touch_in_order(context, margin));
    for (size_t k = 0; k < margin->dim; k++)
        for (uint32_t part = 0; part < HALF_SIZE; part++)
            image[chosen[k] / HALF][part] |= (part >> chosen[k] % HALF & 1) << k;
    BC_TRY_EACH(context, pattern, bc_distribution_size(table), BC_COST_JUMP) {
        margin->probability[image[0][pattern % HALF_SIZE] | image[1][pattern / HALF_SIZE]] +=
            table->probability[pattern];
    }
    return BC_OK;
}

/* A block at a time, so that rounding stays small and each variable's zeros have a sum of their
   own: a constant then comes out as exactly 0 or 1. */
bc_status bc_distribution_means(bc_context *context, const bc_distribution *table, double *means) {
    enum { LOW_BITS = 8 };
    const size_t block = (size_t)1 << bc_min(table->dim, LOW_BITS);
    long double sums[BC_MAX_TABLE_DIM][2] = {{0}};
    double part[1 << LOW_BITS];
    for (size_t start = 0; start < bc_distribution_size(table); start += block) {
        memcpy(part, table->probability + start, block * sizeof *part);
        for (size_t j = bc_min(table->dim, LOW_BITS); j-- > 0;) {
            const size_t half = (size_t)1 << j;
            sums[j][0] += bc_sum(part, half);
            sums[j][1] += bc_sum(part + half, half);
            bc_add_scaled(part, 1, part + half, half);
        }
        for (size_t j = LOW_BITS; j < table->dim; j++)
            sums[j][start >> j & 1] += part[0];
        BC_TRY(bc_pace(context, 2 * block));
    }
    for (size_t j = 0; j < table->dim; j++)
        means[j] = (double)(sums[j][1] / (sums[j][0] + sums[j][1]));
    return BC_OK;
}

static void standardise_variable(double *table, size_t size, size_t j, double mean) {
    const size_t half = (size_t)1 << j;
    const double sd = sqrt(mean * (1 - mean));
    const double zero = sd > 0 ? -mean / sd : 0;
    const double one = sd > 0 ? (1 - mean) / sd : 0;
    for (size_t start = 0; start < size; start += 2 * half) {
#pragma omp simd
        for (size_t low = start; low < start + half; low++) {
            const double without = table[low];
            table[low] += table[low + half];
            table[low + half] = zero * without + one * table[low + half];
        }
    }
}

bc_status bc_distribution_correlations(bc_context *context, const bc_distribution *table,
                                       double *correlations) {
    double means[BC_MAX_TABLE_DIM];
    BC_TRY(bc_distribution_means(context, table, means));
    BC_TRY(bc_paced_copy(context, correlations, table->probability, bc_distribution_size(table)));
    BC_TRY_EACH(context, j, table->dim, bc_distribution_size(table)) {
        standardise_variable(correlations, bc_distribution_size(table), j, means[j]);
    }
    return BC_OK;
}

bc_status bc_distribution_moments(bc_context *context, const bc_distribution *table,
                                  bc_moments *moments) {
    BC_SCRATCH(pool);
    double *correlations = BC_NEW(&pool, double, bc_distribution_size(table));
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(bc_distribution_means(context, table, moments->mean));
    BC_TRY(bc_distribution_correlations(context, table, correlations));
    for (size_t i = 0; i < table->dim; i++) {
        bc_moments_set_mean(moments, i, moments->mean[i]);
        for (size_t j = 0; j < i; j++)
            bc_moments_set_corr(moments, i, j, bc_clamp(correlations[1U << i | 1U << j], -1, 1));
    }
    return BC_OK;
}

bc_status bc_distribution_entropy(bc_context *context, const bc_distribution *table,
                                  double *entropy) {
    long double sum = 0;
    BC_TRY_EACH(context, pattern, bc_distribution_size(table), BC_COST_MATH) {
        if (table->probability[pattern] > 0)
            sum -= table->probability[pattern] * log(table->probability[pattern]);
    }
    *entropy = (double)sum;
    return BC_OK;
}

void bc_distribution_counts(const bc_distribution *table, double *counts) {
    memset(counts, 0, (table->dim + 1) * sizeof *counts);
    for (size_t pattern = 0; pattern < bc_distribution_size(table); pattern++)
        counts[__builtin_popcountll(pattern)] += table->probability[pattern];
}
