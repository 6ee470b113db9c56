#include "family/long/series.h"

#include "base/pace.h"
#include "target/bounds.h"

enum { COST_CONVERSION = 3000 };

static bc_status check_values(bc_context *context, const bc_model *model, bc_scale scale) {
    const double strength = model->parameter[BC_SERIES_STRENGTH][0];
    if (strength < 0 || strength > 1)
        return bc_fail(context, BC_BAD_INPUT, "strength is %g; it must lie from 0 to 1", strength);
    for (size_t k = 0; k < model->classes; k++) {
        const double value = model->parameter[BC_SERIES_BY_LAG][k];
        if (scale == BC_SCALE_ODDS_RATIO ? value < 0 : fabs(value) > 1)
            return bc_fail(context, BC_BAD_INPUT, "by_lag holds %g, which is outside the scale %s",
                           value, bc_scale_names[scale]);
    }
    return BC_OK;
}

bc_status bc_series_of(bc_context *context, bc_pool *pool, const bc_model *model,
                       bc_series *series) {
    *series = (bc_series){.dim = model->dim,
                          .lags = BC_NEW(pool, size_t, model->classes),
                          .is_stationary = true,
                          .mean = model->parameter[BC_SERIES_MEANS],
                          .by_lag = model->parameter[BC_SERIES_BY_LAG],
                          .scale = (bc_scale)model->parameter[BC_SERIES_SCALE][0],
                          .last = BC_NEW(pool, bc_remembered_pair, model->classes + 1)};
    BC_TRY(bc_pool_check(context, pool));
    BC_TRY(check_values(context, model, series->scale));
    for (size_t lag = 1; lag <= bc_min(model->classes, model->dim - 1); lag++)
        if (series->by_lag[lag - 1] != bc_independent(series->scale))
            series->width = series->lags[series->lag_count++] = lag;
    for (size_t i = 1; i < model->dim; i++)
        series->is_stationary = series->is_stationary && series->mean[i] == series->mean[0];
    return BC_OK;
}

double bc_series_corr(const bc_series *series, size_t i, size_t lag) {
    bc_remembered_pair *last = &series->last[lag];
    if (last->means[0] != series->mean[i] || last->means[1] != series->mean[i - lag]) {
        bc_pair pair;
        *last = (bc_remembered_pair){{series->mean[i], series->mean[i - lag]},
                                     bc_pair_set(&pair, series->mean[i], series->mean[i - lag],
                                                 series->scale, series->by_lag[lag - 1])};
    }
    return last->corr;
}

static size_t cost_of_time(const bc_series *series) {
    const bool converts = series->scale == BC_SCALE_LATENT && !series->is_stationary;
    return series->lag_count * (converts ? COST_CONVERSION : 4 * BC_COST_MATH) + series->width + 1;
}

static void survey_pair(const bc_series *series, size_t i, size_t lag, double *furthest,
                        bc_series_survey *survey) {
    bc_pair pair;
    const double corr = bc_series_corr(series, i, lag);
    bc_pair_set(&pair, series->mean[i], series->mean[i - lag], BC_SCALE_CORR, corr);
    const bc_range range = bc_pair_bounds(&pair.moments, 1, 0);
    const double excess = fmax(corr - range.high, range.low - corr);
    survey->largest = fmax(survey->largest, fabs(corr));
    survey->reach = fmin(survey->reach, bc_pair_reach(&pair.moments, 1, 0));
    survey->out_of_range += excess > BC_BOUND_SLACK;
    if (excess > *furthest) {
        *furthest = excess;
        survey->worst[0] = i - lag;
        survey->worst[1] = i;
    }
}

bc_status bc_series_survey_pairs(bc_context *context, const bc_model *model,
                                 bc_series_survey *survey) {
    BC_SCRATCH(pool);
    bc_series series;
    double furthest = 0;
    BC_TRY(bc_series_of(context, &pool, model, &series));
    *survey = (bc_series_survey){.reach = INFINITY};
    BC_TRY_EACH(context, i, series.dim, cost_of_time(&series)) {
        for (size_t k = 0; k < series.lag_count && series.lags[k] <= i; k++)
            survey_pair(&series, i, series.lags[k], &furthest, survey);
    }
    return BC_OK;
}

/* Goes through the times, and keeps the worst error, or all the correlations. */
static bc_status scan(bc_context *context, const bc_model *model, bc_worst_error *worst,
                      bc_moments *all) {
    const bc_construction *construction = model->family->variant;
    BC_SCRATCH(pool);
    bc_series series;
    void *work = NULL;
    BC_TRY(bc_series_of(context, &pool, model, &series));
    double *achieved = BC_NEW(&pool, double, series.width + 1);
    BC_TRY(construction->start(context, &pool, &series, &work));
    BC_TRY_EACH(context, i, series.dim, 2 * cost_of_time(&series) + series.width * series.width) {
        construction->correlations(model, &series, work, i, achieved);
        for (size_t lag = 1; lag <= bc_min(i, series.width); lag++) {
            const bool is_asked = series.by_lag[lag - 1] != bc_independent(series.scale);
            const double error =
                fabs(achieved[lag] - (is_asked ? bc_series_corr(&series, i, lag) : 0));
            if (error > worst->size)
                *worst = (bc_worst_error){.size = error, .where = {i - lag, i}};
            if (all != NULL)
                bc_moments_set_corr(all, i, i - lag, achieved[lag]);
        }
    }
    return BC_OK;
}

bc_status bc_series_measure(bc_context *context, const bc_model *model, bc_worst_error *worst) {
    *worst = (bc_worst_error){.where = {0, bc_min(1, model->dim - 1)}};
    return scan(context, model, worst, NULL);
}

bc_status bc_series_moments(bc_context *context, const bc_model *model, bc_moments *result,
                            bool *computed) {
    for (size_t i = 0; i < model->dim; i++)
        bc_moments_set_mean(result, i, model->parameter[BC_SERIES_MEANS][i]);
    *computed = true;
    return scan(context, model, &(bc_worst_error){0}, result);
}
