#include "target/distance.h"

#include <gsl/gsl_sf_gamma.h>

#include "base/numbers.h"
#include "base/pace.h"

/* Means, in standard deviations, and correlations that differ by less are the same. */
static const double SAME = 1e-6;

bc_status bc_power_distance(bc_context *context, const bc_distribution *a, const bc_distribution *b,
                            double p, double *distance) {
    double sum = 0;
    BC_TRY_EACH(context, pattern, bc_distribution_size(a), BC_COST_MATH) {
        sum += pow(fabs(a->probability[pattern] - b->probability[pattern]), p);
    }
    *distance = sum;
    return BC_OK;
}

bc_status bc_kullback_leibler(bc_context *context, const bc_distribution *a,
                              const bc_distribution *b, double *divergence) {
    double sum = 0;
    BC_TRY_EACH(context, pattern, bc_distribution_size(a), BC_COST_MATH) {
        const double own = a->probability[pattern];
        sum += own > 0 ? own * (log(own) - log(b->probability[pattern])) : 0;
    }
    *divergence = fmax(sum, 0);
    return BC_OK;
}

static bc_status check_means(bc_context *context, const bc_distribution *a,
                             const bc_distribution *b) {
    double means[2][BC_MAX_TABLE_DIM];
    BC_TRY(bc_distribution_means(context, a, means[0]));
    BC_TRY(bc_distribution_means(context, b, means[1]));
    for (size_t j = 0; j < a->dim; j++)
        if (fabs(means[0][j] - means[1][j]) > SAME * sqrt(means[0][j] * (1 - means[0][j])) + 1e-20)
            return bc_fail(context, BC_BAD_INPUT,
                           "the bounds hold for equal means, and variable %zu has %.9g and %.9g",
                           j + 1, means[0][j], means[1][j]);
    return BC_OK;
}

bc_status bc_power_distance_bounds(bc_context *context, const bc_distribution *a,
                                   const bc_distribution *b, double p, bc_distance_bounds *bounds) {
    BC_TRY(check_means(context, a, b));
    BC_SCRATCH(pool);
    double *first = BC_NEW(&pool, double, bc_distribution_size(a));
    double *second = BC_NEW(&pool, double, bc_distribution_size(a));
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(bc_distribution_correlations(context, a, first));
    BC_TRY(bc_distribution_correlations(context, b, second));
    double largest[BC_MAX_TABLE_DIM + 1] = {0};
    double sums[BC_MAX_TABLE_DIM + 1] = {0};
    BC_TRY_EACH(context, set, bc_distribution_size(a), BC_COST_MATH) {
        const int order = __builtin_popcountll(set);
        largest[order] = fmax(largest[order], fabs(first[set] - second[set]));
        sums[order] += pow(fabs(first[set] - second[set]), p);
    }
    *bounds = (bc_distance_bounds){.same_pairs = largest[2] <= SAME};
    for (unsigned order = 2; order <= a->dim; order++) {
        bounds->by_correlations += exp2((1 - p) * order) * sums[order];
        bounds->radius = fmax(bounds->radius, exp2(1 - p) * pow(largest[order], p / order));
    }
    /* The binomial expansion of (1 + r)^dim, from the lowest order that differs. */
    for (unsigned order = bounds->same_pairs ? 3 : 2; order <= a->dim; order++)
        bounds->by_radius += gsl_sf_choose((unsigned)a->dim, order) * pow(bounds->radius, order);
    bounds->by_radius += bounds->same_pairs ? exp2((1 - p) * 2) * sums[2] : 0;
    return BC_OK;
}
