/* A lower bound on the reach. Any pairs that share no variable can all be on their bounds at once.
   So correlations are possible if, as shares of their bounds, they are a mixture of such matchings;
   and by Edmonds's theorem they are whenever no variable's shares sum to more than 2/3.

   Moments that are nearly λ times the target differ from it by correlations that are possible many
   times over. A small admixture of those leaves an exact multiple of the target. O(dim²). */
#include "base/pace.h"
#include "reach/brackets.h"
#include "target/bounds.h"

static const double MOST_SHARES = 2.0 / 3;

/* The λ at which the target is nearest, by least squares. */
static double nearest_multiple(const bc_moments *target, const bc_moments *attained) {
    double along = 0;
    double squares = 0;
    for (size_t i = 1; i < target->dim; i++) {
        const double *row = target->corr + i * target->dim;
        along += bc_dot(row, attained->corr + i * target->dim, i);
        squares += bc_dot(row, row, i);
    }
    return squares > 0 ? fmax(along / squares, 0) : 0;
}

static double shares_of(const bc_moments *target, const bc_moments *attained, double lambda,
                        size_t i) {
    double shares = 0;
    for (size_t j = 0; j < target->dim; j++) {
        const double lacking = lambda * bc_moments_corr(target, i, j) -
                               (attained != NULL ? bc_moments_corr(attained, i, j) : 0);
        if (j == i || lacking == 0 || bc_moments_constant(target, i) ||
            bc_moments_constant(target, j))
            continue;
        const bc_range range = bc_pair_bounds(target, i, j);
        shares += lacking / (lacking > 0 ? range.high : range.low);
    }
    return shares;
}

bc_status bc_reach_at_least(bc_context *context, const bc_moments *target,
                            const bc_moments *attained, double *low) {
    const double lambda = attained != NULL ? nearest_multiple(target, attained) : 1;
    double most = 0;
    BC_TRY_EACH(context, i, target->dim, target->dim * BC_COST_MATH) {
        most = fmax(most, shares_of(target, attained, lambda, i));
    }
    *low = attained != NULL ? lambda / (1 + most / MOST_SHARES) : MOST_SHARES / most;
    return BC_OK;
}
