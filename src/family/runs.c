#include "family/runs.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "target/bounds.h"

/* The runs' spread misses what none of them has met, and their rounding. So the weight of a few
   rows is added. On the models of tests/unit/replay.c, five were enough. */
static const double PADDING = 7;

bc_status bc_runs_new(bc_context *context, bc_pool *pool, const bc_moments *target, uint64_t seed,
                      bc_runs *runs) {
    *runs = (bc_runs){.pool = pool,
                      .target = target,
                      .seed = seed,
                      .ones = BC_NEW(pool, double, target->dim + 1),
                      .sum = BC_NEW(pool, double, bc_triangle(target->dim)),
                      .squares = BC_NEW(pool, double, bc_triangle(target->dim))};
    return bc_pool_check(context, pool);
}

/* By how much E z² exceeds 1. For a 0/1 variable that follows from E z. */
static double excess_square(const bc_moments *target, const double *excess, size_t i) {
    return excess[bc_triangle(i) + i] * (1 - 2 * target->mean[i]) / target->sd[i];
}

/* The error of a correlation, to first order. `widening` is the sum of the two excess squares. */
static double corr_error(double excess, double corr, double widening) {
    return excess - corr * widening / 2;
}

static double implied_error(const bc_moments *target, const double *excess, size_t i, size_t j) {
    const double own = excess[bc_triangle(i) + j];
    if (j == i)
        return own;
    return corr_error(own, bc_moments_corr(target, i, j),
                      excess_square(target, excess, i) + excess_square(target, excess, j));
}

void bc_runs_add(bc_runs *runs, const double *excess, const double *ones) {
    const bc_moments *target = runs->target;
    double widening[BC_MAX_DIM];
    bc_add_scaled(runs->ones, 1, ones, target->dim + 1);
    bc_add_scaled(runs->sum, 1, excess, bc_triangle(target->dim));
    for (size_t i = 0; i < target->dim; i++) {
        const double *row = excess + bc_triangle(i), *corr = target->corr + i * target->dim;
        double *squares = runs->squares + bc_triangle(i);
        widening[i] = excess_square(target, excess, i);
#pragma omp simd
        for (size_t j = 0; j < i; j++)
            squares[j] += bc_square(corr_error(row[j], corr[j], widening[i] + widening[j]));
        squares[i] += bc_square(row[i]);
    }
    runs->count++;
}

bc_status bc_runs_moments(bc_context *context, const bc_runs *runs, bc_moments *moments) {
    const bc_moments *target = runs->target;
    const double share = 1 / (double)runs->count;
    BC_TRY_EACH(context, i, target->dim, target->dim * BC_COST_JUMP) {
        const double *row = runs->sum + bc_triangle(i);
        const double off = share * row[i];
        bc_moments_set_mean(moments, i, bc_clamp(target->mean[i] + off * target->sd[i], 0, 1));
        for (size_t j = 0; j < i; j++) {
            const double product = bc_moments_corr(target, i, j) + share * row[j];
            const double centred = product - off * share * runs->sum[bc_triangle(j) + j];
            bc_moments_set_covariance(moments, i, j, centred * target->sd[i] * target->sd[j]);
            const bc_range range = bc_pair_bounds(moments, i, j);
            bc_moments_set_corr(moments, i, j,
                                bc_clamp(bc_moments_corr(moments, i, j), range.low, range.high));
        }
    }
    return BC_OK;
}

double bc_runs_error(const bc_runs *runs, size_t i, size_t j) {
    const double count = (double)runs->count;
    const double total = implied_error(runs->target, runs->sum, i, j);
    const double spread = runs->squares[bc_triangle(i) + j] - total * total / count;
    return sqrt(fmax(spread, 0) / (count - 1) / count) + PADDING / (count * (double)runs->rows);
}
