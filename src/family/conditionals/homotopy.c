#include "family/conditionals/homotopy.h"

#include <string.h>

#include "base/numbers.h"
#include "family/conditionals/goal.h"

enum { MOST_CHEAP_SIZE = 20 };

/* Powers of ten for the penalty of `nearest`, at a mean of 1/2. */
enum { FIRST_POWER = -3, USUAL_LAST_POWER = -5, LAST_POWER = -12 };

static const double *target_row(const bc_homotopy *homotopy) {
    return homotopy->target->corr + (homotopy->newton->row->size - 1) * homotopy->target->dim;
}

/* The nearest is that in cross-moments. A row that is cut is often just out of reach, and spreads
   its miss over the correlations instead, so that no rare variable gets all of it. */
static void set_penalty(bc_row *row, double epsilon, double give) {
    for (size_t j = 0; j < row->size; j++) {
        const double scale = bc_row_scale(row, j);
        const bool slope = j + 1 < row->size && scale > 0;
        const double unit = row->is_cut ? 0.5 : scale;
        row->penalty[j] = slope ? epsilon / (row->sd * unit * unit) + give / scale : 0;
    }
}

static void note_attained(bc_homotopy *homotopy, double lambda) {
    const bc_row *row = homotopy->newton->row;
    for (size_t j = 0; j + 1 < row->size; j++)
        homotopy->attained[j] = lambda * target_row(homotopy)[j] + (1 - lambda) * row->fixed[j] +
                                row->shift[j] + row->residual[j];
}

/* Solves for the goal that is set, and logs the step. */
static bc_status attempt(bc_homotopy *homotopy, double lambda, double epsilon,
                         bc_solution_kind *kind) {
    bc_row *row = homotopy->newton->row;
    bc_event event = homotopy->event;
    bc_solution solution;
    event.kind = BC_EVENT_TRIED;
    event.lambda = lambda;
    event.epsilon = epsilon;
    set_penalty(row, epsilon, row->cloud->exact ? 0 : homotopy->give);
    BC_TRY(bc_notify(row->context, &event));
    BC_TRY(bc_newton_solve(homotopy->newton, event, &solution));
    *kind = solution.kind;
    const bc_step step = {.variable = event.variable,
                          .lambda = lambda,
                          .epsilon = epsilon,
                          .accepted = solution.kind == BC_SOLVED,
                          .iterations = solution.iterations,
                          .residual = bc_largest_magnitude(row->residual, row->size),
                          .largest_coefficient = bc_row_largest_coefficient(row, row->theta)};
    return bc_log_step(row->context, homotopy->log, &step);
}

static bc_status aim(const bc_homotopy *homotopy, const double *expected, double lambda) {
    bc_row *row = homotopy->newton->row;
    BC_TRY(bc_goal_set(row, homotopy->newton->known, target_row(homotopy), expected, lambda));
    memset(row->shift, 0, row->size * sizeof *row->shift);
    bc_cuts_reconcile(homotopy->cuts, row);
    return BC_OK;
}

static bc_status aim_at(const bc_homotopy *homotopy, double lambda) {
    return aim(homotopy, target_row(homotopy), lambda);
}

/* Follows λ up from independence, halving each refused step. Nothing is tried from `ceiling` on,
   which is known to be out of reach. Leaves the row at the last step accepted. */
static bc_status follow_lambda(bc_homotopy *homotopy, double ceiling, double *reached) {
    bc_row *row = homotopy->newton->row;
    const size_t bytes = row->size * sizeof(double);
    const double given = homotopy->options->min_step;
    double step = 0.5;
    *reached = 0;
    bc_goal_start_independent(row);
    while (*reached < 1 && step >= (given > 0 ? given : BC_DEFAULT_MIN_STEP)) {
        const double lambda = fmin(1, *reached + step);
        bc_solution_kind kind = BC_OUT_OF_REACH;
        memcpy(homotopy->accepted, row->theta, bytes);
        if (lambda < ceiling) {
            BC_TRY(aim_at(homotopy, lambda));
            BC_TRY(attempt(homotopy, lambda, 0, &kind));
        }
        if (kind == BC_SOLVED) {
            *reached = lambda;
            continue;
        }
        memcpy(row->theta, homotopy->accepted, bytes);
        ceiling = kind == BC_OUT_OF_REACH ? fmin(ceiling, lambda) : ceiling;
        step /= 2;
    }
    BC_TRY(aim_at(homotopy, *reached));
    BC_TRY(bc_row_evaluate(row));
    if (row->is_cut)
        BC_TRY(bc_row_match_mean(row, homotopy->newton->aim));
    note_attained(homotopy, *reached);
    return BC_OK;
}

/* Follows the penalty down. A smaller one gains little once the row is truly out of reach, and
   makes the variable so nearly a function of the others that later rows suffer. */
static bc_status approach_nearest(bc_homotopy *homotopy) {
    bc_row *row = homotopy->newton->row;
    double distance = INFINITY;
    bc_goal_start_independent(row);
    memcpy(homotopy->attained, target_row(homotopy), (row->size - 1) * sizeof(double));
    for (int power = FIRST_POWER; power >= LAST_POWER; power--) {
        bc_solution_kind kind = BC_STALLED;
        BC_TRY(aim(homotopy, homotopy->attained, 1));
        BC_TRY(attempt(homotopy, 1, 4 * bc_square(row->sd) * pow(10, power), &kind));
        BC_TRY(bc_row_match_mean(row, homotopy->newton->aim));
        note_attained(homotopy, 1);
        const double previous = distance;
        distance = bc_largest_magnitude(row->residual, row->size);
        if (kind != BC_SOLVED || distance <= homotopy->newton->enough ||
            (power <= USUAL_LAST_POWER && distance > previous / 2))
            break;
    }
    return BC_OK;
}

/* Saturated coefficients have no gradient to leave by, and those of a row that is cut hold its
   rules, so neither is a place to start. */
static bool start_warm(const bc_homotopy *homotopy) {
    bc_row *row = homotopy->newton->row;
    if (homotopy->start == NULL || row->is_cut ||
        bc_largest_magnitude(homotopy->start, row->size) > row->link->saturation / 4)
        return false;
    bc_goal_start_independent(row);
    bc_row_take_coefficients(row, homotopy->start);
    return true;
}

/* The penalised problem always has a solution, so it needs no homotopy and no repair. */
static bc_status fit_with_ridge(bc_homotopy *homotopy) {
    bc_row *row = homotopy->newton->row;
    bc_solution_kind kind = BC_STALLED;
    if (start_warm(homotopy))
        BC_TRY(attempt(homotopy, 1, homotopy->ridge, &kind));
    if (kind != BC_SOLVED) {
        bc_goal_start_independent(row);
        BC_TRY(attempt(homotopy, 1, homotopy->ridge, &kind));
    }
    BC_TRY(bc_row_match_mean(row, homotopy->newton->aim));
    note_attained(homotopy, 1);
    return BC_OK;
}

/* The first try, at the whole target. A warm start that fails leaves no trace on the result. */
static bc_status attempt_in_full(bc_homotopy *homotopy, bc_solution_kind *kind) {
    bc_row *row = homotopy->newton->row;
    if (start_warm(homotopy)) {
        BC_TRY(attempt(homotopy, 1, 0, kind));
        if (*kind == BC_SOLVED)
            return BC_OK;
    }
    const bool is_costly =
        bc_cloud_is_rounded(row->cloud) ||
        (homotopy->target->dim > MOST_CHEAP_SIZE && row->cloud->size >= BC_CLOUD_SHARED_SIZE);
    if (is_costly)
        BC_TRY(bc_goal_start_near(row, homotopy->newton->known, target_row(homotopy)));
    else
        bc_goal_start_independent(row);
    BC_TRY(bc_goal_honour_bounds(row, homotopy->target));
    bc_cuts_reconcile(homotopy->cuts, row);
    return attempt(homotopy, 1, 0, kind);
}

bc_status bc_homotopy_fit_row(bc_homotopy *homotopy) {
    bc_row *row = homotopy->newton->row;
    bc_solution_kind kind = BC_STALLED;
    BC_TRY(aim_at(homotopy, 1));
    if (row->is_settled) {
        bc_goal_start_independent(row);
        BC_TRY(bc_row_evaluate(row));
        note_attained(homotopy, 1);
        return BC_OK;
    }
    if (homotopy->ridge > 0)
        return fit_with_ridge(homotopy);
    BC_TRY(attempt_in_full(homotopy, &kind));
    note_attained(homotopy, 1);
    if (kind == BC_SOLVED)
        return BC_OK;
    if (homotopy->give > 0) { /* A rough fit is not worth repairing. */
        homotopy->log->repaired = true;
        return BC_OK;
    }
    const bool shrink = homotopy->options->repair == BC_REPAIR_SHRINK;
    double reached = 0;
    /* `nearest` does not need λ, but where it is cheap it tells the user how far off the row is. */
    if (shrink || (row->cloud->exact && row->size <= MOST_CHEAP_SIZE))
        BC_TRY(follow_lambda(homotopy, kind == BC_OUT_OF_REACH ? 1 : INFINITY, &reached));
    if (reached == 1)
        return BC_OK;
    homotopy->log->repaired = true;
    return shrink ? BC_OK : approach_nearest(homotopy);
}
