#include "target/square.h"

#include "base/linear.h"
#include "base/pace.h"
#include "target/bounds.h"
#include "target/scales.h"
#include "target/tetrachoric.h"

static bool is_plain_pair(double lower, double upper, bc_plainness rule) {
    return lower >= rule.low && lower <= rule.high &&
           !(fabs(lower - upper) > rule.asymmetry * fmax(1, fmin(lower, upper)));
}

bc_status bc_square_is_plain(bc_context *context, const bc_square_matrix *square, bc_plainness rule,
                             bool *plain) {
    const size_t dim = square->dim;
    const double *values = square->values;
    *plain = true;
    BC_TRY_EACH(context, i, dim, dim * BC_COST_PASS) {
        for (size_t j = 0; j < i; j++)
            if (values[i * dim + j] != values[j * dim + i] || values[i * dim + j] < rule.low ||
                values[i * dim + j] > rule.high)
                *plain &= is_plain_pair(values[i * dim + j], values[j * dim + i], rule);
    }
    return BC_OK;
}

static double corr_of(const bc_tetrachoric *series, bc_given_scale scale, size_t i, size_t j,
                      double value) {
    const bc_moments *moments = series->moments;
    double corr = value;
    if (bc_moments_constant(moments, i) || bc_moments_constant(moments, j))
        return 0;
    switch (scale) {
    case BC_GIVEN_LATENT:
        return bc_tetrachoric_corr(series, i, j, value, &corr)
                   ? corr
                   : bc_corr_from_latent(moments, i, j, value);
    case BC_GIVEN_ODDS_RATIO:
        return bc_corr_from_odds_ratio(moments, i, j, value);
    case BC_GIVEN_COVARIANCE:
        return bc_corr_from_covariance(moments, i, j, value);
    case BC_GIVEN_KAPPA:
        return bc_corr_from_kappa(moments, i, j, value);
    case BC_GIVEN_CROSS:
        return (value - moments->mean[i] * moments->mean[j]) / moments->sd[i] / moments->sd[j];
    default:
        return corr;
    }
}

bc_status bc_moments_fill(bc_context *context, const bc_square_matrix *square, bc_given_scale scale,
                          bc_moments *moments) {
    const size_t dim = moments->dim;
    const bool is_slow = scale == BC_GIVEN_LATENT;
    BC_SCRATCH(pool);
    bc_tetrachoric series = {.moments = moments};
    if (is_slow)
        BC_TRY(bc_tetrachoric_new(context, &pool, moments, &series));
    BC_TRY_EACH(context, i, dim, dim * (is_slow ? 50 * BC_COST_MATH : BC_COST_PASS)) {
        for (size_t j = 0; j < i; j++) {
            const double value = square->values[i * dim + j];
            moments->corr[i * dim + j] = corr_of(&series, scale, i, j, value);
            if (is_slow && !bc_moments_constant(moments, i) && !bc_moments_constant(moments, j))
                bc_moments_note_latent(moments, i, j, value);
        }
    }
    BC_TRY(bc_mirror_lower(context, moments->corr, dim));
    return bc_snap_to_bounds(context, moments);
}
