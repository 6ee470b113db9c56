/* Maximum likelihood from data. Each row is a binary regression of its own, solved by Fisher
   scoring, so several advance side by side. */
#include <cblas.h>
#include <string.h>

#include "base/linear.h"
#include "base/pace.h"
#include "family/conditionals/conditionals.h"

enum { BLOCK = 256, MOST_ITERATIONS = 200, MOST_HALVINGS = 30 };

/* Scoring stops when the likelihood of a unit of weight has this little left to gain. A step that
   is still long by then leads off to infinity: the data are separated. */
static const double GAIN_LEFT = 1e-13;
static const double LONG_STEP = 1e-2;

typedef struct {
    const bc_model *model;
    const bc_observations *data;
    double total_weight;
    size_t k; /* the row */
    double *trial, *score, *step, *information, *block;
    double likelihood;
    size_t iterations;
    /* The pass over the data that is under way, at `trial`. */
    size_t next_row;
    long double trial_likelihood;
    int halvings; /* of the step that led there */
    bool busy, separated;
} regression;

/* Adds a row of the data to the score, and scales its pattern `z` for the information. */
static double add_observation(regression *fit, const double *coefficients, size_t row, double *z) {
    const bc_link *link = bc_conditionals_link(fit->model);
    const size_t size = fit->k + 1;
    for (size_t j = 0; j < size; j++)
        z[j] = bc_bits_get(fit->data->rows, row, bc_conditionals_variable(fit->model, j));
    const bool one = z[fit->k] != 0;
    z[fit->k] = 1;
    const double weight = (fit->data->weights ? fit->data->weights[row] : 1) / fit->total_weight;
    const double predictor = bc_dot(coefficients, z, size);
    const double density = link->density(predictor);
    const double seen = density / fmax(link->probability(predictor, one), 1e-300);
    const double other = density / fmax(link->probability(predictor, !one), 1e-300);
    bc_add_scaled(fit->score, one ? weight * seen : -weight * seen, z, size);
    cblas_dscal((int)size, weight * seen * other > 1e-100 ? sqrt(weight * seen * other) : 0, z, 1);
    return weight > 0 ? weight * link->log_probability(predictor, one) : 0;
}

/* Carries the pass a block further. At its end, the score and the information are those of `trial`.
 */
static void add_block(regression *fit) {
    const size_t size = fit->k + 1;
    const size_t count = bc_min(BLOCK, fit->data->rows->rows - fit->next_row);
    if (fit->next_row == 0) {
        fit->trial_likelihood = 0;
        memset(fit->score, 0, size * sizeof(double));
        memset(fit->information, 0, size * size * sizeof(double));
    }
    long double likelihood = fit->trial_likelihood;
    for (size_t n = 0; n < count; n++)
        likelihood += add_observation(fit, fit->trial, fit->next_row + n, fit->block + n * size);
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)size, (int)count, 1, fit->block,
                (int)size, 1, fit->information, (int)size);
    fit->trial_likelihood = likelihood;
    fit->next_row += count;
}

/* The damping keeps repeated and constant columns from making the information singular. */
static bool solve_step(regression *fit) {
    const size_t size = fit->k + 1;
    for (size_t j = 0; j < size; j++)
        fit->information[j * size + j] = fit->information[j * size + j] * (1 + 1e-12) + 1e-15;
    if (!bc_cholesky(fit->information, size))
        return false;
    memcpy(fit->step, fit->score, size * sizeof(double));
    bc_cholesky_solve(fit->information, size, size, fit->step);
    return true;
}

static void try_step(regression *fit, int halvings) {
    const size_t size = fit->k + 1;
    const double longest = fmin(1, 8 / bc_largest_magnitude(fit->step, size));
    memcpy(fit->trial, bc_conditionals_row(fit->model, fit->k), size * sizeof(double));
    bc_add_scaled(fit->trial, ldexp(longest, -halvings), fit->step, size);
    fit->halvings = halvings;
    fit->busy = halvings < MOST_HALVINGS;
}

/* Takes the trial as the coefficients, and chooses the next one. */
static void iterate(regression *fit) {
    double *coefficients = bc_conditionals_row(fit->model, fit->k);
    const size_t size = fit->k + 1;
    memcpy(coefficients, fit->trial, size * sizeof(double));
    fit->likelihood = (double)fit->trial_likelihood;
    fit->iterations++;
    const bool solved = solve_step(fit);
    const bool settled = solved && bc_dot(fit->step, fit->score, size) < GAIN_LEFT;
    fit->separated = !solved || bc_largest_magnitude(fit->step, size) > LONG_STEP;
    if (settled && !fit->separated)
        bc_add_scaled(coefficients, 1, fit->step, size);
    fit->busy = solved && !settled && fit->iterations < MOST_ITERATIONS;
    if (fit->busy)
        try_step(fit, 0);
}

/* Works for about BC_PACE, since a pass over many rows is too long to wait for. */
static void advance(regression *fit) {
    const size_t block_cost = BLOCK * (50 + fit->k * (fit->k / 32 + 4));
    for (size_t cost = 0; fit->busy && cost < BC_PACE; cost += block_cost) {
        add_block(fit);
        if (fit->next_row < fit->data->rows->rows)
            continue;
        fit->next_row = 0;
        if (fit->iterations == 0 || (double)fit->trial_likelihood > fit->likelihood)
            iterate(fit);
        else
            try_step(fit, fit->halvings + 1);
    }
}

static regression *new_regressions(bc_pool *pool, const bc_observations *data,
                                   const bc_model *model, size_t count) {
    const size_t rows = data->rows->rows;
    const double total = data->weights != NULL ? bc_sum(data->weights, rows) : (double)rows;
    regression *fits = BC_NEW(pool, regression, count);
    for (size_t slot = 0; fits != NULL && slot < count; slot++)
        fits[slot] = (regression){.model = model,
                                  .data = data,
                                  .total_weight = total,
                                  .trial = BC_NEW(pool, double, model->dim),
                                  .score = BC_NEW(pool, double, model->dim),
                                  .step = BC_NEW(pool, double, model->dim),
                                  .information = BC_NEW(pool, double, model->dim * model->dim),
                                  .block = BC_NEW(pool, double, model->dim *BLOCK)};
    return fits;
}

/* Takes in the slot's result if it has one, and gives it the next row if it is free. */
static void reassign(regression *fit, size_t *next, bc_fit_log *log, double *likelihood) {
    if (!fit->busy && fit->iterations > 0) {
        log->separated[bc_conditionals_variable(fit->model, fit->k)] = fit->separated;
        likelihood[fit->k] = fit->likelihood * fit->total_weight;
        fit->iterations = 0;
    }
    if (!fit->busy && *next < fit->model->dim) {
        fit->k = (*next)++;
        fit->busy = true;
        memcpy(fit->trial, bc_conditionals_row(fit->model, fit->k), (fit->k + 1) * sizeof(double));
    }
}

bc_status bc_conditionals_fit_data(bc_context *context, const bc_observations *data,
                                   const bc_fit_options *options, bc_model *model,
                                   bc_fit_log *log) {
    const size_t slots = bc_min((size_t)bc_blas_callers(context->threads), model->dim);
    BC_SCRATCH(pool);
    regression *fits = new_regressions(&pool, data, model, slots);
    double *likelihood = BC_NEW(&pool, double, model->dim);
    log->separated = BC_NEW(log->pool, bool, model->dim);
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(bc_pool_check(context, log->pool));
    bc_conditionals_set_order(options, model);
    for (size_t next = 0, busy = 1; busy > 0;) {
        busy = 0;
#pragma omp parallel for schedule(static, 1) num_threads(context->threads)
        for (size_t slot = 0; slot < slots; slot++)
            advance(&fits[slot]);
        for (size_t slot = 0; slot < slots; slot++) {
            reassign(&fits[slot], &next, log, likelihood);
            busy += fits[slot].busy;
        }
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)(next - busy), (double)model->dim));
    }
    bc_log_fact(log, (bc_fact){"log_likelihood", bc_sum(likelihood, model->dim), BC_FACT_NUMBER});
    bc_log_reason(log, "a fit by likelihood does not aim at the data's moments");
    return BC_OK;
}
