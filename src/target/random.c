#include "target/random.h"

#include <cblas.h>

#include "base/linear.h"
#include "base/numbers.h"
#include "base/pace.h"
#include "base/random.h"
#include "target/bounds.h"

/* The work is on correlations, which differ from covariances only by each entry's scale. */
typedef struct {
    bc_random random;
    double difficulty;
    size_t size;      /* the number of other variables */
    size_t *others;   /* which they are */
    size_t *turn;     /* the order of a sweep */
    double *inverse;  /* of their correlation matrix */
    bc_range *bounds; /* of their correlations with the chosen variable */
    double *column;   /* those correlations */
    double *product;  /* inverse × column */
    double slack;     /* 1 - column · product; the whole is positive definite while this is */
} sweeper;

static bc_status invert_others(bc_context *context, sweeper *sweep, const bc_moments *target,
                               bool *definite) {
    const size_t size = sweep->size;
    BC_TRY_EACH(context, k, size * size, BC_COST_PASS) {
        sweep->inverse[k] =
            bc_moments_corr(target, sweep->others[k / size], sweep->others[k % size]);
    }
    BC_TRY(bc_invert(context, sweep->inverse, size, definite));
    BC_TRY_EACH(context, i, size, size * BC_COST_PASS) {
        for (size_t j = 0; j < i; j++)
            sweep->inverse[j * size + i] = sweep->inverse[i * size + j];
    }
    return BC_OK;
}

/* Not `usable` if rounding has made the others' matrix singular; the variable then keeps its
 * values. */
static bc_status choose_variable(bc_context *context, sweeper *sweep, const bc_moments *target,
                                 size_t chosen, bool *usable) {
    for (size_t k = 0; k < sweep->size; k++) {
        sweep->others[k] = k + (k >= chosen);
        sweep->turn[k] = k;
        sweep->column[k] = bc_moments_corr(target, chosen, sweep->others[k]);
        sweep->bounds[k] = bc_pair_bounds(target, chosen, sweep->others[k]);
    }
    BC_TRY(invert_others(context, sweep, target, usable));
    if (!*usable)
        return BC_OK;
    for (size_t k = 0; k < sweep->size; k++)
        sweep->product[k] = bc_dot(sweep->inverse + k * sweep->size, sweep->column, sweep->size);
    sweep->slack = 1 - bc_dot(sweep->column, sweep->product, sweep->size);
    return BC_OK;
}

/* The slack is a parabola in the entry, and positive between its roots. */
static void redraw(sweeper *sweep, size_t k) {
    const double *inverse = sweep->inverse + k * sweep->size;
    const double old = sweep->column[k];
    const double peak = old - sweep->product[k] / inverse[k];
    const double height = sweep->slack + inverse[k] * bc_square(old - peak);
    const double reach = sqrt(fmax(height, 0) / inverse[k]);
    const double low = fmax(peak - reach, sweep->bounds[k].low);
    const double high = fmin(peak + reach, sweep->bounds[k].high);
    const double offset = sweep->difficulty * (bc_random_uniform(&sweep->random) - 0.5);
    if (!(low < high))
        return;
    sweep->column[k] = (low + high) / 2 + offset * (high - low);
    sweep->slack = height - inverse[k] * bc_square(sweep->column[k] - peak);
    cblas_daxpy((int)sweep->size, sweep->column[k] - old, inverse, 1, sweep->product, 1);
}

/* In a fresh random order, shuffled as it goes. */
static void sweep_once(sweeper *sweep) {
    for (size_t left = sweep->size; left > 0; left--) {
        const size_t place = bc_random_below(&sweep->random, left);
        const size_t k = sweep->turn[place];
        sweep->turn[place] = sweep->turn[left - 1];
        sweep->turn[left - 1] = k;
        redraw(sweep, k);
    }
}

static bc_status redraw_variable(bc_context *context, const bc_random_recipe *recipe, size_t done,
                                 sweeper *sweep, bc_moments *target) {
    const size_t chosen = bc_random_below(&sweep->random, target->dim);
    bool usable = false;
    BC_TRY(choose_variable(context, sweep, target, chosen, &usable));
    if (!usable)
        return BC_OK;
    BC_TRY_EACH(context, pass, recipe->sweeps, sweep->size * (sweep->size + 50)) {
        sweep_once(sweep);
        if (pass % 128 == 0)
            BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)done, (double)recipe->permutations));
    }
    for (size_t k = 0; k < sweep->size; k++)
        bc_moments_set_corr(target, chosen, sweep->others[k], sweep->column[k]);
    return BC_OK;
}

bc_status bc_random_target(bc_context *context, const bc_random_recipe *recipe,
                           bc_moments *target) {
    const size_t size = target->dim - 1;
    BC_SCRATCH(pool);
    sweeper sweep = {.random = bc_random_start(recipe->seed, BC_STREAM_TARGET),
                     .difficulty = recipe->difficulty,
                     .size = size,
                     .others = BC_NEW(&pool, size_t, size),
                     .turn = BC_NEW(&pool, size_t, size),
                     .inverse = BC_NEW(&pool, double, size *size),
                     .bounds = BC_NEW(&pool, bc_range, size),
                     .column = BC_NEW(&pool, double, size),
                     .product = BC_NEW(&pool, double, size)};
    BC_TRY(bc_pool_check(context, &pool));
    for (size_t i = 0; i < target->dim; i++)
        bc_moments_set_mean(target, i, bc_random_uniform(&sweep.random));
    for (size_t done = 0; size > 0 && done < recipe->permutations; done++)
        BC_TRY(redraw_variable(context, recipe, done, &sweep, target));
    return BC_OK;
}
