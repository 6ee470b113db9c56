#include "family/tabled/maxent.h"

#include <string.h>

#include "base/linear.h"
#include "base/numbers.h"

enum { MOST_ITERATIONS = 400, MOST_IDLE = 3 };

bc_status bc_maxent_new(bc_context *context, bc_pool *pool, size_t dim, size_t count,
                        bc_maxent *problem) {
    *problem = (bc_maxent){.context = context, .count = count};
    BC_TRY(bc_distribution_new(context, pool, dim, &problem->work));
    if (count > BC_MAXENT_MOST_SETS)
        return bc_fail(context, BC_OVER_LIMIT, "there are %zu cross-moments; give at most %d",
                       count, BC_MAXENT_MOST_SETS);
    double **vectors[] = {
        &problem->goal,     &problem->scale, &problem->penalty, &problem->theta, &problem->attained,
        &problem->gradient, &problem->step,  &problem->trial,   &problem->best,  &problem->centre};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        *vectors[k] = BC_NEW(pool, double, count);
    problem->set = BC_NEW(pool, uint32_t, count);
    problem->hessian = BC_NEW(pool, double, count *count);
    problem->factor = BC_NEW(pool, double, count *count);
    return bc_pool_check(context, pool);
}

typedef struct {
    double value;
    double rounding; /* in the value */
    double gap;      /* a residual that no distribution can go below, if it is positive */
} height;

/* Leaves the probabilities for `theta` in the work table. */
static height evaluate(bc_maxent *problem, const double *theta) {
    bc_distribution *work = &problem->work;
    if (problem->triangular) {
        bc_quadratic_table(theta, work->dim, work->probability);
    } else {
        memset(work->probability, 0, bc_distribution_size(work) * sizeof(double));
        for (size_t k = 0; k < problem->count; k++)
            work->probability[problem->set[k]] = theta[k];
        bc_sum_subsets(problem->context, work->probability, work->dim);
    }
    double top = 0;
    const double log_total =
        bc_normalise_logs(problem->context, work->probability, work->dim, &top);
    const double wanted = bc_dot(theta, problem->goal, problem->count);
    height at = {.value = log_total - wanted, .rounding = 1e-15};
    double length = 0;
    for (size_t k = 0; k < problem->count; k++) {
        at.value += problem->penalty[k] * bc_square(theta[k] - problem->centre[k]) / 2;
        at.rounding += 1e-15 * fabs(theta[k]) * problem->goal[k];
        length += fabs(theta[k]) * problem->scale[k];
    }
    at.gap = length > 0 ? (wanted - top) / length : 0;
    return at;
}

void bc_maxent_tabulate(bc_maxent *problem) {
    (void)evaluate(problem, problem->theta);
}

/* From the probabilities in the work table. Returns the size of the gradient. */
static double differentiate(bc_maxent *problem) {
    const double *moment = problem->work.probability;
    double size = 0;
    bc_sum_supersets(problem->context, problem->work.probability, problem->work.dim);
    for (size_t k = 0; k < problem->count; k++) {
        problem->attained[k] = moment[problem->set[k]];
        problem->gradient[k] = problem->attained[k] - problem->goal[k] +
                               problem->penalty[k] * (problem->theta[k] - problem->centre[k]);
        size = fmax(size, fabs(problem->gradient[k]) / problem->scale[k]);
        double *row = problem->hessian + k * problem->count;
        for (size_t l = 0; l <= k; l++)
            row[l] = moment[problem->set[k] | problem->set[l]] -
                     problem->attained[k] * problem->attained[l];
        row[k] += problem->penalty[k] + 2e-15 * problem->attained[k] + 1e-40;
    }
    return size;
}

/* Damps Newton's step until no coefficient moves by more than `radius`. */
static bool choose_step(bc_maxent *problem, double radius) {
    const size_t count = problem->count;
    const double pull = bc_largest_magnitude(problem->gradient, count);
    for (int power = -14; power <= 8; power++) {
        memcpy(problem->factor, problem->hessian, count * count * sizeof(double));
        for (size_t k = 0; k < count; k++) {
            problem->factor[k * count + k] += pow(3, power) * pull / radius;
            problem->step[k] = -problem->gradient[k];
        }
        if (!bc_cholesky(problem->factor, count))
            continue;
        bc_cholesky_solve(problem->factor, count, count, problem->step);
        if (bc_largest_magnitude(problem->step, count) <= radius)
            return true;
    }
    return false;
}

typedef struct {
    height at;
    double radius;
    double least; /* gradient so far */
    size_t idle;  /* steps since it fell by a tenth */
} progress;

/* One trial. A step that does not go down shrinks the radius, and leaves θ as it was. */
static void try_step(bc_maxent *problem, progress *state) {
    const size_t count = problem->count;
    for (size_t k = 0; k < count; k++)
        problem->trial[k] = problem->theta[k] + problem->step[k];
    const height next = evaluate(problem, problem->trial);
    const double promised = -bc_dot(problem->gradient, problem->step, count);
    const double gained = state->at.value - next.value + next.rounding;
    const double length = bc_largest_magnitude(problem->step, count);
    if (!(gained >= 1e-3 * promised)) {
        state->radius = length / 3;
        return;
    }
    state->radius = gained >= 0.3 * promised ? fmax(state->radius, 2 * length) : length / 1.5;
    state->at = next;
    memcpy(problem->theta, problem->trial, count * sizeof(double));
    const double size = differentiate(problem);
    state->idle = size < 0.9 * state->least ? 0 : state->idle + 1;
    if (size < state->least) {
        state->least = size;
        memcpy(problem->best, problem->theta, count * sizeof(double));
    }
}

static double residual(const bc_maxent *problem) {
    double size = 0;
    for (size_t k = 0; k < problem->count; k++)
        size = fmax(size, fabs(problem->attained[k] - problem->goal[k]) / problem->scale[k]);
    return size;
}

bc_status bc_maxent_solve(bc_maxent *problem, double aim, double enough, bc_event event,
                          bc_maxent_result *result) {
    const size_t bytes = problem->count * sizeof(double);
    progress state = {.at = evaluate(problem, problem->theta), .radius = 2};
    state.least = differentiate(problem);
    memcpy(problem->best, problem->theta, bytes);
    *result = (bc_maxent_result){0};
    event.kind = BC_EVENT_NEWTON;
    while (state.least > aim && (state.least > enough || state.idle < MOST_IDLE) &&
           result->iterations < MOST_ITERATIONS && state.radius > 1e-9) {
        result->impossible = event.epsilon == 0 && state.at.gap > enough;
        if (result->impossible || !choose_step(problem, state.radius))
            break;
        try_step(problem, &state);
        event.step = ++result->iterations;
        event.residual = residual(problem);
        event.largest_coefficient = bc_largest_magnitude(problem->theta, problem->count);
        BC_TRY(bc_notify(problem->context, &event));
    }
    if (!result->impossible && memcmp(problem->theta, problem->best, bytes) != 0) {
        memcpy(problem->theta, problem->best, bytes);
        bc_maxent_tabulate(problem);
        (void)differentiate(problem);
    }
    result->solved = state.least <= enough;
    result->residual = residual(problem);
    return BC_OK;
}
