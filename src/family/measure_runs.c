/* Runs are added until the judge can tell. Their standard errors are themselves estimates, so the
   allowances are those of Student's t. */
#include "family/measure_runs.h"

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "base/pace.h"

enum { FIRST_RUNS = 32 };

/* A weighted row costs about as much as two that are counted. */
static const double COST = 2;

/* In values. */
static const double BUDGET = 0x1p32, IMPATIENT_BUDGET = 0x1p29;

/* From look to look. The first few may be close together. */
static const double FINE_GROWTH = 1.25, COARSE_GROWTH = 2, MOST_GROWTH = 2.5;
enum { FINE_LOOKS = 11 };

typedef struct {
    bc_runs runs;
    double widening; /* of the standard errors, so that the usual allowance to meet holds */
    size_t looks;
} judging;

static double noise_of_runs(const void *source, const bc_measurement *result, size_t i, size_t j) {
    (void)result;
    const judging *job = source;
    const double unit = i == j ? job->runs.target->sd[i] : 1;
    return unit * job->widening * bc_runs_error(&job->runs, i, j);
}

static bc_status look(bc_context *context, judging *job, bc_measurement *result) {
    const bc_runs *runs = &job->runs;
    const double freedom = (double)runs->count - 1;
    job->looks++;
    job->widening =
        gsl_cdf_tdist_Qinv(gsl_cdf_ugaussian_Q(BC_ALLOWED_TO_MEET), freedom) / BC_ALLOWED_TO_MEET;
    result->allowance =
        gsl_cdf_tdist_Qinv(bc_risk_of_each(runs->target->dim), freedom) / job->widening;
    BC_TRY(bc_runs_moments(context, runs, &result->achieved));
    return bc_judge_moments(context, runs->target, noise_of_runs, job, result);
}

/* Of the next look; or 0, if there is to be none. */
static size_t next_runs(const judging *job, const bc_fit_options *options,
                        const bc_measurement *result) {
    const double count = (double)job->runs.count;
    const double most = (options->impatient ? IMPATIENT_BUDGET : BUDGET) /
                        (double)(job->runs.rows * job->runs.target->dim);
    const double least_noise = result->corr.standard_error * sqrt(count / most);
    const double to_correct =
        options->retry == BC_RETRY_CORRECTED ? bc_growth_to_correct(result) : INFINITY;
    /* A miss that is to be corrected must first be measured closely enough. */
    const bool is_open =
        result->outcome == BC_UNDECIDED || (result->outcome == BC_MISSED && isfinite(to_correct));
    if (!is_open || job->looks == BC_MOST_LOOKS || FINE_GROWTH * count > most ||
        bc_calls_for(options->retry, result) ||
        (options->impatient && BC_ALLOWED_TO_MEET * least_noise > result->tolerance))
        return 0;
    const double growth =
        bc_clamp(fmin(bc_square(result->reach / result->tolerance), to_correct),
                 job->looks < FINE_LOOKS ? FINE_GROWTH : COARSE_GROWTH, MOST_GROWTH);
    return 2 * (size_t)(fmin(growth * count, most) / 2);
}

static bc_status has_less_noise(bc_context *context, const bc_runs *runs, double limit, bool *has) {
    *has = runs->count > 0;
    BC_TRY_EACH(context, i, runs->target->dim, runs->target->dim * BC_COST_MATH) {
        for (size_t j = 0; j < i && *has; j++)
            *has = bc_runs_error(runs, i, j) <= limit;
    }
    return BC_OK;
}

bc_status bc_measure_by_runs(bc_context *context, const bc_model *model, const bc_moments *target,
                             const bc_fit_options *options, bc_measurement *result) {
    BC_SCRATCH(pool);
    judging job = {.looks = 1};
    BC_TRY(bc_runs_new(context, &pool, target, options->draws_seed, &job.runs));
    BC_TRY(model->family->make_runs(context, model, FIRST_RUNS, &job.runs));
    const double worth = COST * (double)(job.runs.count * job.runs.rows) / (double)result->rows;
    BC_TRY(has_less_noise(context, &job.runs, result->corr.standard_error / sqrt(fmax(worth, 1)),
                          &result->by_runs));
    if (!result->by_runs)
        return BC_OK;
    BC_TRY(look(context, &job, result));
    for (size_t count = 0; (count = next_runs(&job, options, result)) > 0;) {
        BC_TRY(model->family->make_runs(context, model, count, &job.runs));
        BC_TRY(look(context, &job, result));
    }
    if (result->has_ones)
        bc_add_scaled(result->ones, (double)job.runs.rows, job.runs.ones, target->dim + 1);
    result->rows += job.runs.count * job.runs.rows;
    return BC_OK;
}
