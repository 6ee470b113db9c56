/* Corrects a conditionals model by its measured errors (defect correction; Stetter, 1978). On a new
   cloud, each regression is moved to the sums that it has there already, less its errors. The cloud
   has then only to show what a small change does, so a small one serves, and the result is about as
   accurate as the measurement. What the changes to earlier variables do to a later one is allowed
   for as far as it is linear. So it mends noise, and not a target that is out of reach. */
#include <cblas.h>
#include <string.h>

#include "base/pace.h"
#include "family/conditionals/conditionals.h"
#include "family/conditionals/cuts.h"
#include "family/conditionals/goal.h"
#include "family/conditionals/newton.h"

/* On the targets of scripts/bench/hard.lua, twice as many patterns left much the same errors. */
enum { FEWEST_PATTERNS = 8192, PATTERNS_EACH = 16 };

/* A ridge holds the slopes where the cloud has nothing to say of them. It is this share of their
   expected curvature. */
static const double RIDGE = 0.02;

/* Of each error, since it is partly noise. Taking all of it left errors a fifth larger. */
static const double SHARE = 0.8;

typedef struct {
    bc_moments target;
    /* With z in the target's standard units: E z_i z_j less the target's; and E z_i. */
    double *excess, *off;
    double *slopes, *error, *change; /* of the present row */
    bc_cloud cloud;
    bc_known known;
    bc_row row;
    bc_newton newton;
    bc_cuts cuts;
} corrector;

static bc_status set_up(bc_context *context, bc_pool *pool, bc_model *model,
                        const bc_fit_options *options, corrector *job) {
    const size_t dim = model->dim;
    job->excess = BC_NEW(pool, double, dim *dim);
    job->off = BC_NEW(pool, double, dim);
    job->slopes = BC_NEW(pool, double, dim);
    job->change = BC_NEW(pool, double, dim);
    job->error = BC_NEW(pool, double, dim);
    BC_TRY(bc_cloud_new(context, pool, dim, bc_max(FEWEST_PATTERNS, PATTERNS_EACH * dim),
                        &job->cloud));
    job->cloud.random = bc_random_start(options->draws_seed, BC_STREAM_CLOUD);
    job->cloud.exact = false;
    job->cloud.may_round = true;
    BC_TRY(bc_known_new(context, pool, dim, BC_CONTROL_RIDGE, &job->known));
    BC_TRY(bc_row_new(context, pool, bc_conditionals_link(model), &job->cloud, dim, &job->row));
    BC_TRY(bc_cuts_new(context, pool, bc_rules_to_cut(options), &job->cloud, model, &job->cuts));
    return bc_newton_new(context, pool, &job->row, &job->known, &job->newton);
}

static bc_status find_excess(bc_context *context, const bc_moments *measured, corrector *job) {
    const bc_moments *target = &job->target;
    BC_TRY_EACH(context, i, target->dim, target->dim * BC_COST_PASS) {
        job->off[i] = (measured->mean[i] - target->mean[i]) / target->sd[i];
        for (size_t j = 0; j <= i; j++)
            job->excess[i * target->dim + j] =
                bc_moments_covariance(measured, i, j) / (target->sd[i] * target->sd[j]) +
                job->off[i] * job->off[j] - bc_moments_corr(target, i, j);
    }
    return BC_OK;
}

/* Row k's errors, less those that its linear regression takes over from the rows before it. */
static void find_own_error(const corrector *job, size_t k) {
    const size_t dim = job->target.dim;
    bc_known_regress(&job->known, job->target.corr + k * dim, job->slopes);
    memcpy(job->error, job->excess + k * dim, k * sizeof *job->error);
    cblas_dsymv(CblasRowMajor, CblasLower, (int)k, -1, job->excess, (int)dim, job->slopes, 1, 1,
                job->error, 1);
    job->error[k] = job->off[k] - bc_dot(job->slopes, job->off, k);
}

/* With no goal, the residuals are then the sums that the coefficients have on the cloud. */
static bc_status take_row(corrector *job, size_t k, const double *coefficients) {
    bc_row *row = &job->row;
    row->size = k + 1;
    row->mean = job->target.mean[k];
    row->sd = job->target.sd[k];
    BC_TRY(bc_cuts_begin_row(&job->cuts, row));
    bc_goal_guess_curvature(row, job->target.corr + k * job->target.dim, 1);
    bc_goal_start_independent(row);
    bc_row_take_coefficients(row, coefficients);
    memset(row->goal, 0, row->size * sizeof *row->goal);
    return bc_row_evaluate(row);
}

static void set_goal(const corrector *job, bc_row *row) {
    const size_t last = row->size - 1;
    /* A mean beyond what any intercept gives would send it to infinity. */
    const double room = fmin(row->mean, 1 - row->mean) / row->sd / 2;
    for (size_t j = 0; j < last; j++)
        row->goal[j] = row->residual[j] - SHARE * job->error[j];
    row->goal[last] = row->residual[last] - bc_clamp(SHARE * job->error[last], -room, room);
    bc_cuts_reconcile(&job->cuts, row);
    for (size_t j = 0; j < last; j++) {
        row->penalty[j] = RIDGE * row->density / row->sd * bc_square(row->spread[j]);
        row->goal[j] += row->penalty[j] * row->theta[j];
    }
}

/* The coefficients hold the rules already, so only their change needs cuts of its own. */
static bc_status correct_row(corrector *job, size_t k, double *coefficients) {
    bc_row *row = &job->row;
    bc_solution solution;
    BC_TRY(take_row(job, k, coefficients));
    find_own_error(job, k);
    set_goal(job, row);
    if (!row->is_settled)
        BC_TRY(bc_newton_solve(&job->newton, (bc_event){.epsilon = RIDGE}, &solution));
    bc_row_coefficients(row, job->change);
    bc_add_scaled(job->change, -1, coefficients, row->size);
    bc_cuts_end_row(&job->cuts, row, job->change);
    bc_add_scaled(coefficients, 1, job->change, row->size);
    return BC_OK;
}

bc_status bc_conditionals_correct(bc_context *context, const bc_moments *target,
                                  const bc_fit_options *options, const bc_moments *measured,
                                  bc_model *model) {
    BC_SCRATCH(pool);
    corrector job;
    bc_moments ordered;
    BC_TRY(bc_conditionals_order(context, &pool, target, options, model, &job.target));
    BC_TRY(bc_conditionals_order(context, &pool, measured, options, model, &ordered));
    BC_TRY(set_up(context, &pool, model, options, &job));
    BC_TRY(find_excess(context, &ordered, &job));
    const double tolerance = bc_estimated_tolerance(options);
    job.newton.aim = tolerance / 10;
    job.newton.enough = tolerance / 4;
    for (size_t k = 0; k < model->dim; k++) {
        BC_TRY(correct_row(&job, k, bc_conditionals_row(model, k)));
        bc_known_add(&job.known, job.target.corr + k * model->dim, false);
        job.cloud.coding[k] = bc_standard_coding(job.target.mean[k]);
        if (k + 1 < model->dim)
            BC_TRY(bc_cloud_extend(context, &job.cloud, job.row.link, job.row.predictor));
    }
    return BC_OK;
}
