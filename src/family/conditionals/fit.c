/* Fits a conditionals model a row at a time, growing the cloud as it goes. */
#include <string.h>

#include "base/pace.h"
#include "family/conditionals/conditionals.h"
#include "family/conditionals/cuts.h"
#include "family/conditionals/effort.h"
#include "family/conditionals/homotopy.h"

/* Cuts make the rows after a bad miss worse still, so the caller then does better without. */
static const double MOST_MISS_WITH_CUTS = 0.05;

typedef struct {
    bc_moments target;
    bc_effort effort;
    bc_cloud cloud;
    bc_known known;
    bc_row row;
    bc_newton newton;
    bc_homotopy homotopy;
    bc_cuts cuts;
} fitter;

/* Moments are those of one row, unless they come with their rows. Those count as in a fit by
   likelihood: by their total weight, or their effective size if that is more. */
static double ridge_for_one_row(const bc_fit_options *options) {
    const bc_observations *data = options->data;
    if (data == NULL || data->weights == NULL)
        return options->ridge / (data != NULL ? (double)data->rows->rows : 1);
    const double total = bc_sum(data->weights, data->rows->rows);
    double squares = 0;
    for (size_t row = 0; row < data->rows->rows; row++)
        squares += bc_square(data->weights[row] / total);
    return options->ridge / fmax(total, 1 / squares);
}

static bc_status set_up(bc_context *context, bc_pool *pool, const bc_link *link,
                        const bc_fit_options *options, bc_fit_log *log, fitter *fit) {
    const size_t dim = fit->target.dim;
    BC_TRY(bc_cloud_new(context, pool, dim, fit->effort.patterns, &fit->cloud));
    fit->cloud.random = bc_random_start(options->draws_seed, BC_STREAM_CLOUD);
    /* The variables to come will add to every pattern's leverage alike. */
    fit->cloud.patterns.leverage[0] += fit->effort.is_estimate ? (double)dim / 2 : 0;
    if (options->plain)
        bc_cloud_make_plain(&fit->cloud);
    /* All the patterns this light together move no correlation by 1e-10. */
    fit->cloud.negligible = 1e-17 * bc_least_variance(&fit->target);
    /* Rarer values would leave the range of a float. */
    fit->cloud.may_round = bc_least_variance(&fit->target) > 1e-13;
    BC_TRY(bc_known_new(context, pool, dim, BC_CONTROL_RIDGE, &fit->known));
    BC_TRY(bc_row_new(context, pool, link, &fit->cloud, dim, &fit->row));
    BC_TRY(bc_newton_new(context, pool, &fit->row, &fit->known, &fit->newton));
    fit->homotopy = (bc_homotopy){.newton = &fit->newton,
                                  .cuts = &fit->cuts,
                                  .target = &fit->target,
                                  .options = options,
                                  .log = log,
                                  .give = fit->effort.give,
                                  .ridge = ridge_for_one_row(options),
                                  .accepted = BC_NEW(pool, double, dim),
                                  .attained = BC_NEW(pool, double, dim)};
    return bc_pool_check(context, pool);
}

static bc_status fit_constant(fitter *fit) {
    bc_row *row = &fit->row;
    memset(row->theta, 0, row->size * sizeof(double));
    memset(fit->homotopy.attained, 0, row->size * sizeof(double));
    row->theta[row->size - 1] = copysign(row->link->saturation, row->mean - 0.5);
    return bc_cloud_predict(row->context, row->cloud, row->theta, row->predictor);
}

/* A row that has run off towards a bound is as good as a step function, so scaling it down to what
   a model may hold changes next to nothing. */
static void keep_within_limit(double *coefficients, size_t size) {
    const double excess = bc_largest_magnitude(coefficients, size) / BC_LARGEST_PARAMETER;
    for (size_t j = 0; excess > 1 && j < size; j++)
        coefficients[j] /= 2 * excess;
}

static bc_status fit_row(bc_context *context, fitter *fit, size_t k, size_t variable,
                         double *coefficients) {
    fit->row.size = k + 1;
    fit->row.mean = fit->target.mean[k];
    fit->row.sd = fit->target.sd[k];
    fit->homotopy.event = (bc_event){.kind = BC_EVENT_ROW,
                                     .done = (double)k,
                                     .total = (double)fit->target.dim,
                                     .variable = variable + 1,
                                     .patterns = fit->cloud.size,
                                     .exact = fit->cloud.exact};
    BC_TRY(bc_notify(context, &fit->homotopy.event));
    bc_set_accuracy(&fit->effort, fit->homotopy.options, fit->target.dim, &fit->newton);
    BC_TRY(bc_cuts_begin_row(&fit->cuts, &fit->row));
    if (bc_moments_constant(&fit->target, k))
        BC_TRY(fit_constant(fit));
    else
        BC_TRY(bc_homotopy_fit_row(&fit->homotopy));
    bc_row_coefficients(&fit->row, coefficients);
    bc_cuts_end_row(&fit->cuts, &fit->row, coefficients);
    keep_within_limit(coefficients, k + 1);
    bc_event event = fit->homotopy.event;
    event.kind = BC_EVENT_FINISHED;
    event.done++;
    event.attained = fit->homotopy.attained;
    return bc_notify(context, &event);
}

static bc_status add_variable(bc_context *context, fitter *fit, size_t k) {
    bc_known_add(&fit->known, fit->homotopy.attained, bc_moments_constant(&fit->target, k));
    fit->cloud.coding[k] = bc_standard_coding(fit->target.mean[k]);
    return bc_cloud_extend(context, &fit->cloud, fit->row.link, fit->row.predictor);
}

/* No later row changes this one's correlations. */
static void note_shortfall(const fitter *fit, size_t k, bc_fit_log *log) {
    const bc_fit_options *options = fit->homotopy.options;
    const double tolerance = bc_estimated_tolerance(options);
    double worst = 0;
    for (size_t j = 0; j < k; j++)
        worst = fmax(worst, fabs(fit->homotopy.attained[j] - bc_moments_corr(&fit->target, k, j)));
    log->is_slight &= worst <= tolerance / 2;
    if (fit->effort.give > 0)
        log->abandoned = log->repaired || !log->is_slight;
    else if (options->impatient || fit->cuts.rules != NULL)
        log->abandoned = worst > tolerance + (options->impatient ? 0 : MOST_MISS_WITH_CUTS);
    if (log->abandoned)
        bc_log_reason(log,
                      "its regression on the variables before it cannot have the correlations");
}

static bc_status fit_rows(bc_context *context, const bc_moments *target,
                          const bc_fit_options *options, bc_effort effort, bc_model *model,
                          bc_fit_log *log) {
    BC_SCRATCH(pool);
    fitter fit = {.effort = effort};
    *log = (bc_fit_log){.pool = log->pool, .is_slight = true};
    BC_TRY(bc_conditionals_order(context, &pool, target, options, model, &fit.target));
    BC_TRY(set_up(context, &pool, bc_conditionals_link(model), options, log, &fit));
    BC_TRY(bc_cuts_new(context, &pool, bc_rules_to_cut(options), &fit.cloud, model, &fit.cuts));
    for (size_t k = 0; k < model->dim && !log->abandoned; k++) {
        /* An estimate gains nothing from exact rows, once those are costly. */
        if (effort.is_estimate && fit.cloud.size >= BC_CLOUD_SHARED_SIZE)
            fit.cloud.exact = false;
        fit.homotopy.start = options->start != NULL ? bc_conditionals_row(options->start, k) : NULL;
        BC_TRY(fit_row(context, &fit, k, bc_conditionals_variable(model, k),
                       bc_conditionals_row(model, k)));
        note_shortfall(&fit, k, log);
        if (k + 1 < model->dim)
            BC_TRY(add_variable(context, &fit, k));
    }
    log->patterns = fit.cloud.exact ? 0 : fit.cloud.budget;
    return BC_OK;
}

/* A rough fit is left at the first row that gives it trouble. Only the usual one says what is out
   of reach. */
bc_status bc_conditionals_fit(bc_context *context, const bc_moments *target,
                              const bc_fit_options *options, bc_model *model, bc_fit_log *log) {
    const bc_effort rough = bc_rough_effort(target, options);
    if (rough.patterns > 0)
        BC_TRY(fit_rows(context, target, options, rough, model, log));
    if (rough.patterns > 0 && !log->abandoned)
        return BC_OK;
    return fit_rows(context, target, options, bc_usual_effort(target, options), model, log);
}

bc_status bc_conditionals_fit_column(bc_context *context, const bc_family *family,
                                     const bc_bits *rows, const bc_moments *target,
                                     const bc_column_fit *result) {
    const bc_link *link = family->variant;
    BC_SCRATCH(pool);
    const bc_fit_options options = {0};
    bc_fit_log log = {.pool = &pool};
    fitter fit = {.target = *target, .effort.patterns = rows->rows};
    BC_TRY(set_up(context, &pool, link, &options, &log, &fit));
    BC_TRY_EACH(context, j, rows->dim, rows->dim * rows->dim) {
        bc_known_add(&fit.known, target->corr + j * target->dim, bc_moments_constant(target, j));
        fit.cloud.coding[j] = bc_standard_coding(target->mean[j]);
    }
    BC_TRY(bc_cloud_take_rows(context, &fit.cloud, rows));
    BC_TRY(fit_row(context, &fit, rows->dim, rows->dim, result->coefficients));
    memcpy(result->attained, fit.homotopy.attained, rows->dim * sizeof(double));
    for (size_t row = 0; row < rows->rows; row++)
        result->chances[row] = link->probability(fit.row.predictor[row], true);
    return BC_OK;
}
