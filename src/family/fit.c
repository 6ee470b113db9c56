#include "family/fit.h"

#include "base/numbers.h"
#include "family/model.h"
#include "target/merit.h"

enum { MOST_PATTERNS_UNASKED = 1 << 20, MOST_CORRECTIONS = 2 };

/* For a fit on a larger sample, in patterns times dim². */
static const double MOST_IMPATIENT_WORK = 0x1p32;

static const char *cause_of_limit(const bc_family *family) {
    if (family->max_fit_dim <= BC_MAX_TABLE_DIM)
        return "lists every pattern";
    return family->max_fit_dim < BC_MAX_DIM ? "runs Markov chains" : "needs a matrix";
}

bc_status bc_family_accepts(bc_context *context, bc_pool *pool, const bc_family *family,
                            const bc_target *target, bc_target *restated) {
    *restated = *target;
    if (family->fit == NULL && family->fit_formula == NULL)
        return bc_fail(context, BC_BAD_INPUT, "the %s family is not fitted to a target",
                       family->name);
    if (target->dim > family->max_fit_dim)
        return bc_fail(context, BC_BAD_INPUT,
                       "the %s family is fitted to at most %zu variables, since it %s, and this "
                       "target has %zu; %s",
                       family->name, family->max_fit_dim, cause_of_limit(family), target->dim,
                       target->dim > BC_MAX_DIM ? "leave the family out"
                                                : "use logistic or gaussian");
    const bc_status status =
        family->accepts != NULL ? family->accepts(context, pool, target, restated) : BC_OK;
    if (status != BC_BAD_INPUT)
        return status;
    const bc_context found = *context;
    return bc_fail(context, status, "the %s family needs %s, but %s; leave the family out",
                   family->name, family->needs, found.message);
}

static bc_status measure(bc_context *context, const bc_moments *target,
                         const bc_fit_options *options, bc_model *model, bc_report *report) {
    bc_measurement *measured = &report->measurement;
    BC_TRY(bc_model_prepare(context, model));
    report->tau = NAN;
    if (options->unmeasured)
        return BC_OK;
    const bool by_rows = report->log.patterns > 0 || report->log.is_unlisted;
    BC_TRY(bc_measure(context, model, target, options, by_rows, measured));
    if (options->exact_only)
        return BC_OK;
    return bc_merit(context, target, &measured->achieved, BC_NORM_SPECTRAL, &report->tau);
}

/* Whether the fit chooses its own sample, and is judged by the target that it aims at. */
static bool may_retry(const bc_moments *target, const bc_fit_options *options) {
    const bool aims_at_target =
        options->aim == NULL || options->aim_error > 0 || target->open != NULL;
    return aims_at_target && options->patterns == 0 && !options->plain && !options->unmeasured &&
           options->ridge == 0;
}

/* Whether it rests on a sample, and met the target there. */
static bool has_only_noise(const bc_model *model, const bc_fit_log *log) {
    return log->patterns > 0 && !model->by_chains && (!log->repaired || log->is_slight);
}

/* The sample for another fit; or 0, if it may have no larger. */
static size_t larger_sample(const bc_fit_options *options, size_t dim, const bc_fit_log *log) {
    const size_t patterns = bc_min(4 * log->patterns, MOST_PATTERNS_UNASKED);
    const double work = (double)patterns * bc_square((double)dim);
    const bool is_affordable = !options->impatient || work <= MOST_IMPATIENT_WORK;
    return is_affordable && patterns > log->patterns ? patterns : 0;
}

static const bc_moments *aim_of(const bc_moments *target, const bc_fit_options *options) {
    return options->aim != NULL ? options->aim : target;
}

/* Its steps are not those of the fit that the user is watching. */
static bc_status correct(bc_context *context, const bc_moments *target,
                         const bc_fit_options *options, bc_model *model, const bc_report *report) {
    bc_context quiet = bc_quiet_context(context);
    const bc_status status = model->family->correct(&quiet, aim_of(target, options), options,
                                                    &report->measurement.achieved, model);
    return status == BC_OK ? BC_OK : bc_fail(context, status, "%s", quiet.message);
}

/* Measures the model, and corrects it while the options allow that and the errors call for it. A
   corrected model depends on its last measurement, so the next has other random numbers. `last` is
   the retry that is left after the corrections. */
static bc_status measure_and_correct(bc_context *context, const bc_moments *target,
                                     bc_fit_options *options, bc_retry last, bc_model *model,
                                     bc_report *report) {
    for (size_t made = 0;; made++) {
        if (options->retry != BC_RETRY_CORRECTED || made == MOST_CORRECTIONS)
            options->retry = last;
        BC_TRY(measure(context, target, options, model, report));
        if (options->retry == last || !bc_calls_for(options->retry, &report->measurement))
            return BC_OK;
        BC_TRY(correct(context, target, options, model, report));
        options->draws_seed++;
    }
}

/* Fits and measures. Leaves in `own` the patterns for another fit, or 0 if none is called for. */
static bc_status fit_once(bc_context *context, const bc_moments *target, bool retries,
                          bc_fit_options *own, bc_model *model, bc_report *report) {
    bc_fit_log *log = &report->log;
    const bool has_runs = own->rows == 0 && !own->exact_only && model->family->correct != NULL;
    own->retry = retries && has_runs ? BC_RETRY_CORRECTED : BC_NO_RETRY;
    *log = (bc_fit_log){.pool = log->pool};
    BC_TRY(model->family->fit(context, aim_of(target, own), own, model, log));
    own->patterns = 0;
    if (log->abandoned)
        return BC_OK;
    if (!retries || !has_only_noise(model, log)) {
        own->retry = BC_NO_RETRY;
        return measure(context, target, own, model, report);
    }
    const size_t larger = larger_sample(own, target->dim, log);
    const bc_retry last = larger > 0 ? BC_RETRY_LARGER : BC_NO_RETRY;
    BC_TRY(measure_and_correct(context, target, own, last, model, report));
    own->patterns = bc_calls_for(last, &report->measurement) ? larger : 0;
    return BC_OK;
}

static bc_status fit_formula(bc_context *context, const bc_target *target,
                             const bc_fit_options *options, bc_model *model, bc_report *report) {
    bc_measurement *measured = &report->measurement;
    BC_TRY(model->family->fit_formula(context, target, options, model, &report->log));
    if (report->log.abandoned)
        return BC_OK;
    if (model->prepared == NULL)
        BC_TRY(bc_model_prepare(context, model));
    if (options->unmeasured)
        return BC_OK;
    measured->exact = true;
    measured->tolerance = options->tolerance > 0 ? options->tolerance : BC_EXACT_TOLERANCE;
    measured->corr.where[1] = bc_min(1, target->dim - 1);
    BC_TRY(model->family->measure(context, model, target, &measured->corr));
    measured->mean.size = report->log.mean_error;
    measured->outcome =
        bc_judge(fmax(measured->corr.size, measured->mean.size), 0, measured->tolerance);
    const bool is_multiple = report->log.multiple > 0 && target->survey.width > 0;
    report->tau = is_multiple ? report->log.multiple : (double)NAN;
    return BC_OK;
}

static bc_status fit_matrix(bc_context *context, const bc_moments *target,
                            const bc_fit_options *options, bc_model *model, bc_report *report) {
    bc_pool *report_pool = report->log.pool;
    report->measurement.ones = BC_NEW(report_pool, double, target->dim + 1);
    BC_TRY(bc_moments_new(context, report_pool, target->dim, &report->measurement.achieved));
    bc_fit_options own = *options;
    do {
        BC_TRY(fit_once(context, target, may_retry(target, options), &own, model, report));
        own.start = model; /* A second fit starts where the first ended. */
        own.draws_seed++;
    } while (own.patterns > 0);
    return BC_OK;
}

static bc_status fit_data(bc_context *context, const bc_moments *target,
                          const bc_fit_options *options, bc_model *model, bc_report *report) {
    if (model->family->fit_data == NULL)
        return bc_fail(
            context, BC_BAD_INPUT,
            "the %s family has no fit by likelihood; use logistic, probit, cloglog or ising",
            model->family->name);
    BC_TRY(bc_moments_new(context, report->log.pool, target->dim, &report->measurement.achieved));
    BC_TRY(model->family->fit_data(context, options->data, options, model, &report->log));
    return measure(context, target, options, model, report);
}

/* Beyond the size of a matrix the only rule is the total of all, which only `exchangeable` accepts.
 */
static bc_status judge_rules(bc_context *context, const bc_rules *rules, const bc_model *model,
                             bc_report *report) {
    if (rules->count == 0 || model->dim > BC_MAX_DIM)
        return BC_OK;
    BC_SCRATCH(pool);
    bc_moments achieved = report->measurement.achieved;
    bool computed = false;
    if (model->family->fit == NULL) {
        BC_TRY(bc_moments_new(context, &pool, model->dim, &achieved));
        BC_TRY(model->family->moments(context, model, &achieved, &computed));
    } else if (report->measurement.by_runs) {
        BC_TRY(bc_moments_new(context, &pool, model->dim, &achieved));
        BC_TRY(bc_moments_for_keeping(context, model, &achieved));
    }
    BC_TRY(bc_measure_keeping(context, model, &achieved, rules, &report->keeping));
    if (report->keeping.is_missed && report->measurement.outcome != BC_MISSED) {
        report->measurement.outcome = BC_MISSED;
        report->is_missed_by_rule = true;
    }
    return BC_OK;
}

bc_status bc_fit(bc_context *context, const bc_target *target, const bc_fit_options *options,
                 bc_model *model, bc_pool *report_pool, bc_report *report) {
    const double start = bc_seconds();
    *report = (bc_report){.log.pool = report_pool};
    if (options->by_likelihood)
        BC_TRY(fit_data(context, target->matrix, options, model, report));
    else if (model->family->fit != NULL)
        BC_TRY(fit_matrix(context, target->matrix, options, model, report));
    else
        BC_TRY(fit_formula(context, target, options, model, report));
    if (options->rules != NULL && !report->log.abandoned && !options->unmeasured)
        BC_TRY(judge_rules(context, options->rules, model, report));
    report->seconds = bc_seconds() - start;
    return BC_OK;
}
