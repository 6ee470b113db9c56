#include "target/random.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "kernel/kernel.h"
#include "target/bounds.h"

/* The work is on correlations, which differ from covariances only by each entry's scale. */
typedef struct {
    const bc_kernel *kernel;
    bc_random random;
    double *uniforms; /* two for each entry of a sweep */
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

/* One step of Gauss-Jordan elimination in place. False if the pivot is not positive. */
static bool eliminate(const sweeper *sweep, size_t k) {
    const size_t size = sweep->size;
    double *pivot_row = sweep->inverse + k * size;
    const double pivot = pivot_row[k];
    if (!(pivot > 0))
        return false;
    pivot_row[k] = 1;
    for (size_t j = 0; j < size; j++)
        pivot_row[j] /= pivot;
    for (size_t i = 0; i < size; i++) {
        double *row = sweep->inverse + i * size;
        const double factor = row[k];
        if (i != k) {
            row[k] = 0;
            sweep->kernel->add_scaled(row, -factor, pivot_row, size);
        }
    }
    return true;
}

/* The sweeps magnify every rounding, so a seed's target would differ with the machine's LAPACK. */
static bc_status invert_others(bc_context *context, sweeper *sweep, const bc_moments *target,
                               bool *definite) {
    const size_t size = sweep->size;
    BC_TRY_EACH(context, k, size * size, BC_COST_PASS) {
        sweep->inverse[k] =
            bc_moments_corr(target, sweep->others[k / size], sweep->others[k % size]);
    }
    *definite = true;
    BC_TRY_EACH(context, k, size, size * size) {
        *definite = *definite && eliminate(sweep, k);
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

/* The slack is a parabola in the entry, and positive between its roots. Returns the entry's change.
   `product` is its own. */
static double redraw(sweeper *sweep, size_t k, double product, double uniform) {
    const double diagonal = sweep->inverse[k * sweep->size + k];
    const double width = 1 / diagonal;
    const double old = sweep->column[k];
    const double gap = product * width;
    const double peak = old - gap;
    const double height = sweep->slack + product * gap;
    const double reach = sqrt(fabs(height * width));
    const bc_range bounds = sweep->bounds[k];
    const double low = peak - reach > bounds.low ? peak - reach : bounds.low;
    const double high = peak + reach < bounds.high ? peak + reach : bounds.high;
    if (!(height > 0 && low < high))
        return 0;
    const double share = 0.5 + sweep->difficulty * (uniform - 0.5);
    const double drawn = (1 - share) * low + share * high;
    sweep->column[k] = drawn;
    sweep->slack = height - diagonal * bc_square(drawn - peak);
    return drawn - old;
}

/* In a fresh random order, which is shuffled from its end. Each entry waits for the one before, so
   its own product is worked out ahead of the others'. */
static void sweep_once(sweeper *shared) {
    sweeper sweep = *shared;
    size_t *turn = sweep.turn;
    sweep.kernel->uniforms(&shared->random, 2 * sweep.size, sweep.uniforms);
    for (size_t left = sweep.size; left > 0; left--) {
        const size_t place = bc_below_from(sweep.uniforms[2 * (sweep.size - left)], left);
        const size_t k = turn[place];
        turn[place] = turn[left - 1];
        turn[left - 1] = k;
    }
    double product = sweep.product[turn[sweep.size - 1]];
    for (size_t left = sweep.size; left > 0; left--) {
        const size_t k = turn[left - 1];
        const size_t next = turn[left > 1 ? left - 2 : 0];
        const double *inverse = sweep.inverse + k * sweep.size;
        const double change =
            redraw(&sweep, k, product, sweep.uniforms[2 * (sweep.size - left) + 1]);
        product = sweep.product[next] + change * inverse[next];
        sweep.kernel->add_scaled(sweep.product, change, inverse, sweep.size);
    }
    shared->slack = sweep.slack;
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
    sweeper sweep = {.kernel = bc_kernel_of(context),
                     .uniforms = BC_NEW(&pool, double, 2 * size),
                     .random = bc_random_start(recipe->seed, BC_STREAM_TARGET),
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
