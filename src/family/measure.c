#include "family/measure.h"

#include <gsl/gsl_cdf.h>

#include "base/numbers.h"
#include "base/pace.h"
#include "family/measure_runs.h"
#include "family/sample.h"
#include "target/open.h"

/* The chance of a wrong outcome, over all errors and all looks at the growing sample. */
static const double RISK = 1e-3;
enum { FINE_LOOKS = 5, LEAST_FINE_DIM = 32 };

/* In tolerances. A correction leaves errors of about three times the noise, and is then measured
   afresh. That takes as long as measuring on would, to meet the least of these errors. */
static const double NOISE_TO_CORRECT = 0.19, LEAST_TO_CORRECT = 0.7, MOST_TO_CORRECT = 3;

/* In values drawn: what a sharper figure is worth, and what an outcome is worth. */
static const double POLISH_BUDGET = 0x1p27;
static const double BUDGET = 0x1p33;
static const double IMPATIENT_BUDGET = 0x1p31;
static const uint64_t GLANCE_ROWS = 1 << 14, FIRST_ROWS = 1 << 19;
static const uint64_t LEAST_ROW_BUDGET = 1 << 21;

/* The same where rows are slow, in the units of base/pace.h. */
static const double CHAINS_BUDGET = 8e10, CHAINS_POLISH_BUDGET = 1e9;

/* Rows from chains are not quite independent. Those that measure follow on from one another,
   and tempered ones share the noise of their population. */
static double worth_of(const bc_tally *tally, const bc_drawing *drawing) {
    const double rows = (double)tally->rows;
    if (drawing->method == BC_DRAWN_DIRECTLY)
        return rows;
    return 1 / (drawing->inflation / rows + drawing->shared_variance);
}

/* Counts are padded, so that a cell seen rarely or never does not pass for well known. What the
   padding does to the estimate counts as noise too. */
static double corr_standard_error(const bc_tally *tally, const bc_measurement *result, size_t i,
                                  size_t j) {
    const double padding = bc_square(result->allowance) / 2;
    double cell[2][2];
    bc_tally_cells(tally, i, j, cell);
    const double rows = (double)tally->rows + 4 * padding;
    for (int k = 0; k < 4; k++)
        cell[k / 2][k % 2] = (cell[k / 2][k % 2] + padding) / rows;
    const double odds_i = sqrt((cell[1][0] + cell[1][1]) / (cell[0][0] + cell[0][1]));
    const double odds_j = sqrt((cell[0][1] + cell[1][1]) / (cell[0][0] + cell[1][0]));
    const double u[2] = {-odds_i, 1 / odds_i};
    const double v[2] = {-odds_j, 1 / odds_j};
    double corr = 0;
    for (int k = 0; k < 4; k++)
        corr += cell[k / 2][k % 2] * u[k / 2] * v[k % 2];
    double variance = 0; /* of the influence function */
    for (int k = 0; k < 4; k++) {
        const double squares = bc_square(u[k / 2]) + bc_square(v[k % 2]);
        variance += cell[k / 2][k % 2] * bc_square(u[k / 2] * v[k % 2] - corr * squares / 2);
    }
    const double shift = fabs(corr - bc_moments_corr(&result->achieved, i, j));
    variance *= (double)tally->rows / worth_of(tally, &result->drawing);
    return sqrt(variance / rows) + shift / result->allowance;
}

double bc_mean_standard_error(const bc_tally *tally, const bc_measurement *result, double mean) {
    const double padding = bc_square(result->allowance) / 2;
    const double rows = (double)tally->rows + 2 * padding;
    const double padded = (mean * (double)tally->rows + padding) / rows;
    const double inflation = (double)tally->rows / worth_of(tally, &result->drawing);
    return sqrt(padded * (1 - padded) * inflation / rows);
}

double bc_risk_of_each(size_t dim) {
    return RISK / (2.0 * BC_MOST_LOOKS * (double)bc_triangle(dim));
}

bc_outcome bc_judge(double error, double margin, double tolerance) {
    if (!(error - margin <= tolerance))
        return BC_MISSED;
    return error + margin > tolerance ? BC_UNDECIDED : BC_MET;
}

double bc_growth_to_correct(const bc_measurement *measured) {
    const double error = fmax(measured->corr.size, measured->mean.size) / measured->tolerance;
    if (!measured->by_runs || error < LEAST_TO_CORRECT || error > MOST_TO_CORRECT)
        return INFINITY;
    return bc_square(measured->corr.standard_error / measured->tolerance / NOISE_TO_CORRECT);
}

bool bc_calls_for(bc_retry retry, const bc_measurement *measured) {
    const double noise = measured->allowance * measured->corr.standard_error;
    if (retry == BC_NO_RETRY || measured->outcome == BC_MET)
        return false;
    if (retry == BC_RETRY_CORRECTED)
        return bc_growth_to_correct(measured) <= 1;
    return measured->outcome == BC_MISSED || noise < measured->tolerance / 2;
}

void bc_judge_begin(bc_measurement *result) {
    result->outcome = BC_MET;
    result->reach = 0;
    result->corr = (bc_worst_error){.where = {0, bc_min(1, result->achieved.dim - 1)}};
    result->mean = (bc_worst_error){0};
}

void bc_judge_error(bc_measurement *result, bc_worst_error *worst, bc_worst_error error) {
    const double reach = error.size + BC_ALLOWED_TO_MEET * error.standard_error;
    const double allowed = error.size > result->tolerance ? result->allowance : BC_ALLOWED_TO_MEET;
    const bc_outcome outcome =
        bc_judge(error.size, allowed * error.standard_error, result->tolerance);
    if (outcome == BC_MISSED || result->outcome == BC_MET)
        result->outcome = outcome;
    result->reach = reach > result->reach ? reach : result->reach;
    if (!(error.standard_error > worst->standard_error))
        error.standard_error = worst->standard_error;
    worst->standard_error = error.standard_error;
    if (error.size > worst->size)
        *worst = error;
}

bc_status bc_judge_moments(bc_context *context, const bc_moments *target, bc_noise_of noise_of,
                           const void *source, bc_measurement *result) {
    const bc_moments *achieved = &result->achieved;
    bc_judge_begin(result);
    BC_TRY_EACH(context, i, target->dim, target->dim * BC_COST_JUMP) {
        const double unit = bc_moments_constant(target, i) ? 1 : target->sd[i];
        const double off = fabs(achieved->mean[i] - target->mean[i]);
        const double noise = noise_of != NULL ? noise_of(source, result, i, i) : 0;
        bc_judge_error(result, &result->mean, (bc_worst_error){off / unit, noise / unit, {i, i}});
        for (size_t j = 0; j < i; j++) {
            if (bc_moments_constant(target, i) || bc_moments_constant(target, j) ||
                bc_is_free(target, i, j))
                continue;
            const bc_worst_error error = {
                fabs(bc_residual(target, i, j, bc_moments_corr(achieved, i, j))),
                noise_of != NULL ? noise_of(source, result, i, j) : 0,
                {j, i}};
            bc_judge_error(result, &result->corr, error);
        }
    }
    return BC_OK;
}

static uint64_t next_power_of_two(uint64_t rows) {
    return (uint64_t)2 << ilogb((double)rows);
}

/* Slow rows stop where the noise that they share has taken over, or where the whole budget would
   leave too much noise to meet the target. */
static bool chains_may_go_on(const bc_measurement *result) {
    const bc_drawing *drawing = &result->drawing;
    const double rows = (double)result->rows, spent = rows * (double)drawing->measuring_cost;
    const double budget = result->outcome == BC_MET ? CHAINS_POLISH_BUDGET : CHAINS_BUDGET;
    const double least_noise = result->corr.standard_error * sqrt(spent / budget) / 2;
    return 2 * spent <= budget && rows * drawing->shared_variance <= 4 * drawing->inflation &&
           BC_ALLOWED_TO_MEET * least_noise < result->tolerance;
}

/* A met target is measured on while that is cheap, so that its figure is not mostly noise. */
static bool wants_more_rows(const bc_measurement *result, bool impatient) {
    const double values = (double)result->rows * (double)result->achieved.dim;
    const double next = (double)next_power_of_two(result->rows) * (double)result->achieved.dim;
    const double margin = result->allowance * result->corr.standard_error;
    if (result->drawing.method != BC_DRAWN_DIRECTLY && !chains_may_go_on(result))
        return false;
    /* The noise that the whole budget would leave, halved since the padding shrinks faster. */
    if (result->outcome == BC_UNDECIDED && impatient)
        return next <= IMPATIENT_BUDGET &&
               margin * sqrt(values / IMPATIENT_BUDGET) / 2 < result->tolerance;
    if (result->outcome == BC_UNDECIDED)
        return result->rows < LEAST_ROW_BUDGET || next <= BUDGET;
    return result->outcome == BC_MET && margin > result->tolerance / 4 &&
           2 * values <= POLISH_BUDGET;
}

/* A wide model has looks to spare. So it can stop short of the next power of two, where the last
   look says that fewer rows will do, its errors being mostly noise. */
static uint64_t next_rows(const bc_measurement *result, size_t looks) {
    const uint64_t full = next_power_of_two(result->rows);
    const uint64_t unit = full / 32;
    const double growth = fmax(0.9 * bc_square(result->reach / result->tolerance), 1.08);
    const double needed = growth * (double)result->rows;
    if (result->outcome != BC_UNDECIDED || looks > FINE_LOOKS ||
        result->achieved.dim < LEAST_FINE_DIM || !(needed < 0.95 * (double)full))
        return full;
    return bc_divide_up((size_t)needed, unit) * unit;
}

typedef struct {
    bc_sampler sampler;
    bc_tally tally;
    bc_bits room;
    bc_tally_judge judge;
    const void *target;
    size_t looks;
} counting;

static bc_status start_counting(bc_context *context, bc_pool *pool, const bc_model *model,
                                const bc_fit_options *options, counting *count,
                                bc_measurement *result) {
    const bc_key key = bc_key_of(options->draws_seed, BC_STREAM_MEASURE);
    count->room = bc_bits_new(pool, bc_tally_block_rows(model->dim), model->dim);
    BC_TRY(bc_sampler_new(context, pool, model, key, &count->sampler));
    count->sampler.only_measures = true;
    result->has_ones = result->ones != NULL && options->rows == 0;
    if (result->has_ones)
        BC_TRY(bc_paced_clear(context, result->ones, model->dim + 1));
    return bc_tally_new(context, pool, model->dim, &count->tally);
}

/* Up to so many rows in all. The first of them also give the number of ones. */
static bc_status draw_on(bc_context *context, counting *count, uint64_t rows, bool tallies,
                         const bc_measurement *result) {
    while (count->sampler.next_row < rows) {
        const uint64_t first = count->sampler.next_row;
        bc_bits block = bc_bits_part(&count->room, 0, rows - first);
        BC_TRY(bc_sampler_fill(context, &count->sampler, &block));
        if (tallies)
            BC_TRY(bc_tally_add(context, &count->tally, &block));
        if (result->has_ones && first < FIRST_ROWS)
            BC_TRY(bc_bits_count_ones(context, &block, result->ones, NULL));
        BC_TRY(bc_progress(context, BC_EVENT_MEASURED, (double)(first + block.rows), (double)rows));
    }
    return BC_OK;
}

static void turn_ones_to_shares(const bc_measurement *result, size_t dim) {
    const double rows = result->has_ones ? bc_sum(result->ones, dim + 1) : 0;
    for (size_t k = 0; result->has_ones && k <= dim; k++)
        result->ones[k] /= rows;
}

static bc_status look(bc_context *context, counting *count, uint64_t rows, bc_measurement *result) {
    BC_TRY(draw_on(context, count, rows, true, result));
    count->looks++;
    result->rows = rows;
    result->drawing = count->sampler.drawing;
    result->allowance = gsl_cdf_ugaussian_Qinv(bc_risk_of_each(count->tally.dim));
    return count->judge(context, count->target, &count->tally, result);
}

static bc_status count_until_decided(bc_context *context, counting *count,
                                     const bc_fit_options *options, bc_measurement *result) {
    BC_TRY(look(context, count, options->rows > 0 ? options->rows : FIRST_ROWS, result));
    while (options->rows == 0 && wants_more_rows(result, options->impatient))
        BC_TRY(look(context, count, next_rows(result, count->looks), result));
    turn_ones_to_shares(result, count->tally.dim);
    return BC_OK;
}

bc_status bc_estimate(bc_context *context, const bc_model *model, bc_tally_judge judge_tally,
                      const void *target, const bc_fit_options *options, bc_measurement *result) {
    BC_SCRATCH(pool);
    counting count = {.judge = judge_tally, .target = target};
    BC_TRY(start_counting(context, &pool, model, options, &count, result));
    return count_until_decided(context, &count, options, result);
}

static double counted_noise(const void *tally, const bc_measurement *result, size_t i, size_t j) {
    return i == j ? bc_mean_standard_error(tally, result, result->achieved.mean[i])
                  : corr_standard_error(tally, result, i, j);
}

static bc_status judge_counts(bc_context *context, const void *target, const bc_tally *tally,
                              bc_measurement *result) {
    BC_TRY(bc_tally_moments(context, tally, &result->achieved));
    return bc_judge_moments(context, target, counted_noise, tally, result);
}

/* Runs take over from a glance at counted rows, if that leaves it open and they do better. */
static bc_status estimate_moments(bc_context *context, const bc_model *model,
                                  const bc_moments *target, const bc_fit_options *options,
                                  bc_measurement *result) {
    BC_SCRATCH(pool);
    counting count = {.judge = judge_counts, .target = target};
    BC_TRY(start_counting(context, &pool, model, options, &count, result));
    if (options->rows == 0 && model->family->make_runs != NULL) {
        BC_TRY(look(context, &count, GLANCE_ROWS, result));
        if (result->outcome == BC_UNDECIDED)
            BC_TRY(bc_measure_by_runs(context, model, target, options, result));
    }
    if (!result->by_runs)
        return count_until_decided(context, &count, options, result);
    if (result->has_ones && result->rows < FIRST_ROWS && !bc_calls_for(options->retry, result))
        BC_TRY(draw_on(context, &count, GLANCE_ROWS + FIRST_ROWS - result->rows, false, result));
    turn_ones_to_shares(result, model->dim);
    return BC_OK;
}

static double tolerance_for(const bc_model *model, const bc_fit_options *options, bool exact) {
    if (options->tolerance != 0)
        return options->tolerance;
    if (model->family->tolerance != NULL)
        return model->family->tolerance(model->dim);
    return exact ? BC_EXACT_TOLERANCE : BC_ESTIMATED_TOLERANCE;
}

bc_status bc_measure(bc_context *context, const bc_model *model, const bc_moments *target,
                     const bc_fit_options *options, bool fit_was_estimate, bc_measurement *result) {
    *result = (bc_measurement){
        .outcome = BC_UNDECIDED, .achieved = result->achieved, .ones = result->ones};
    if (options->exact_only || !fit_was_estimate)
        BC_TRY(model->family->moments(context, model, &result->achieved, &result->exact));
    result->tolerance = tolerance_for(model, options, result->exact);
    if (result->exact)
        return bc_judge_moments(context, target, NULL, NULL, result);
    return options->exact_only ? BC_OK : estimate_moments(context, model, target, options, result);
}
