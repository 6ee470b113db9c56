/* The method of multipliers for sparse classes. A price is a fading sum of past errors, and is
   added to its residual. There are prices on the means, the total weight, the variance of a row's
   total, the pairs beyond a band, and the cells that should be empty. Everything here costs
   O(dim²). scripts/bench/constants measures what each constant is worth. */
#include "family/classes/prices.h"

#include <cblas.h>
#include <string.h>

#include "base/pace.h"
#include "rules/finding.h"

/* A price fades over this many sweeps, or over as many as have been made. Those of the first rough
   classes are then soon forgotten, and later ones can grow until a stubborn error gives way. */
enum { LEAST_MEMORY = 20 };

/* An empty cell can only be too full, so its price can rise this much faster without swinging. */
static const float ON_EMPTY_CELLS = 5;

enum { COST_OF_A_PAIR = 2 };

static size_t judged_dim(const bc_prices *prices) {
    return prices->target->judged->dim;
}

static bool has_sums(const bc_prices *prices) {
    return prices->sums.dim > 0;
}

static void shift_pairs(const bc_prices *prices, size_t i, float share) {
    const bc_sparse_classes *sparse = prices->sparse;
    const size_t first = i * sparse->dim;
    const float on_total = (float)prices->on_total;
    float *row = sparse->pairs + first;
#pragma omp simd
    for (size_t j = 0; j < sparse->dim; j++) {
        const float unturned =
            prices->on_pairs[first + j] + on_total * (prices->direction[i] * prices->direction[j]);
        row[j] +=
            share * (sparse->sign[i] * sparse->sign[j] * unturned + prices->on_cells[first + j]);
    }
    row[i] = 0;
}

static bc_status shift(bc_context *context, const bc_prices *prices, float share) {
    bc_sparse_classes *sparse = prices->sparse;
    sparse->weight += (double)share * prices->weight_shift;
    BC_TRY_EACH(context, i, sparse->dim, COST_OF_A_PAIR * sparse->dim) {
        sparse->means[i] += share * prices->on_means[i];
        shift_pairs(prices, i, share);
    }
    return BC_OK;
}

/* The total weight may be below 1, so its residual is shifted up to 0 at least. */
bc_status bc_prices_add(bc_context *context, bc_prices *prices) {
    prices->weight_shift = fmax(prices->on_weight, -prices->sparse->weight);
    return shift(context, prices, 1);
}

bc_status bc_prices_remove(bc_context *context, bc_prices *prices) {
    return shift(context, prices, -1);
}

/* To first order in the errors of the means. The course will leave a group's own pairs with none.
 */
static void find_errors(const bc_prices *prices, size_t i) {
    const bc_sparse_classes *sparse = prices->sparse;
    const bc_exclusive *group = &prices->target->groups[prices->target->group_of[i]];
    const float *row = sparse->pairs + i * sparse->dim;
    const double *corr = prices->target->moments.corr + i * sparse->dim;
    float *errors = prices->errors + i * sparse->dim;
#pragma omp simd
    for (size_t j = 0; j < sparse->dim; j++) {
        const float centred =
            row[j] - (sparse->level[i] * sparse->means[j] + sparse->level[j] * sparse->means[i]);
        errors[j] = sparse->sign[i] * sparse->sign[j] * centred -
                    (float)corr[j] * (prices->excess[i] + prices->excess[j]);
    }
    memset(errors + group->first, 0, group->count * sizeof *errors);
    bc_total_take_row(&prices->total, i, errors);
}

bc_status bc_prices_review(bc_context *context, bc_prices *prices, bool is_scaled) {
    const bc_sparse_classes *sparse = prices->sparse;
    const size_t judged = judged_dim(prices);
    for (size_t i = 0; i < sparse->dim; i++) {
        const float over = is_scaled ? fmaxf(sparse->means[i], 0) : 0;
        prices->excess[i] = over / (sparse->level[i] + over);
    }
    BC_TRY_EACH(context, i, sparse->dim, COST_OF_A_PAIR * sparse->dim) {
        find_errors(prices, i);
    }
    prices->total.now = bc_total_of_rows(&prices->total);
    prices->worst = 0;
    BC_TRY_EACH(context, i, judged, COST_OF_A_PAIR * sparse->dim) {
        const float *errors = has_sums(prices) ? bc_sums_errors(&prices->sums, prices->errors, i)
                                               : prices->errors + i * judged;
        const float worst = errors[cblas_isamax((int)judged, errors, 1)];
        prices->worst = fmax(prices->worst, fabs((double)worst));
    }
    return BC_OK;
}

/* A price becomes what it and the error together have beyond the band. */
static void press_on_pairs(const bc_prices *prices, size_t i, float band) {
    const size_t judged = judged_dim(prices);
    float *errors = (has_sums(prices) ? prices->sums.errors : prices->errors) + i * judged;
    float *own = prices->on_judged + i * judged;
    const float kept = prices->kept;
#pragma omp simd
    for (size_t j = 0; j < judged; j++) {
        const float sum = kept * own[j] + errors[j], beyond = fabsf(sum) - band;
        own[j] = copysignf(beyond > 0 ? beyond : 0, sum);
    }
    if (has_sums(prices)) {
        memcpy(errors, own, judged * sizeof *errors);
        bc_sums_share_push(&prices->sums, i);
    }
}

/* These have no band. A row in an empty cell breaks a rule; and where a class has too much of a
   group, the course must take it away, which moves other pairs. A group's pair with a turned
   variable can err both ways. */
static void press_on_cells(const bc_prices *prices, size_t i) {
    const bc_sparse_classes *sparse = prices->sparse;
    const bc_class_target *target = prices->target;
    const size_t first = i * sparse->dim;
    for (size_t j = 0; j < sparse->dim; j++) {
        const float independent = sparse->level[i] * sparse->level[j];
        const float corr =
            sparse->sign[i] * sparse->sign[j] * (float)target->moments.corr[first + j];
        const bool is_empty = independent + corr <= (float)BC_NEGLIGIBLE_SHARE * independent;
        const bool is_own = target->group_of[i] == target->group_of[j];
        const bool is_telling =
            (double)(independent * (sparse->sd[i] * sparse->sd[j])) >= target->telling;
        const float rate = is_empty && (is_own || is_telling) ? ON_EMPTY_CELLS : (float)is_own;
        prices->on_cells[first + j] =
            prices->kept * prices->on_cells[first + j] + rate * sparse->pairs[first + j];
    }
}

bc_status bc_prices_raise(bc_context *context, bc_prices *prices, size_t sweeps, double band) {
    const bc_sparse_classes *sparse = prices->sparse;
    const size_t dim = sparse->dim;
    prices->kept = 1 - 1 / (float)bc_max(sweeps, LEAST_MEMORY);
    BC_TRY_EACH(context, i, judged_dim(prices), COST_OF_A_PAIR * dim) {
        press_on_pairs(prices, i, (float)band);
    }
    BC_TRY_EACH(context, i, dim, 2 * COST_OF_A_PAIR * dim) {
        float *own = prices->on_pairs + i * dim;
        if (has_sums(prices))
            bc_sums_add_push(&prices->sums, i, memset(own, 0, dim * sizeof *own));
        press_on_cells(prices, i);
        prices->on_means[i] = prices->kept * prices->on_means[i] + sparse->means[i];
    }
    prices->on_weight = fmax((double)prices->kept * prices->on_weight + sparse->weight, 0);
    prices->on_total += prices->total.now.error;
    return BC_OK;
}

bc_status bc_prices_new(bc_context *context, bc_pool *pool, const bc_course *course,
                        bc_sparse_classes *sparse, bc_prices *prices) {
    const bc_class_target *target = course->target;
    const size_t dim = sparse->dim;
    *prices = (bc_prices){.target = target,
                          .sparse = sparse,
                          .direction = BC_NEW(pool, float, dim),
                          .excess = BC_NEW(pool, float, dim),
                          .errors = BC_NEW(pool, float, dim *dim),
                          .on_pairs = BC_NEW(pool, float, dim *dim),
                          .on_cells = BC_NEW(pool, float, dim *dim),
                          .on_means = BC_NEW(pool, float, dim)};
    prices->on_judged = prices->on_pairs;
    if (target->ones != NULL) {
        BC_TRY(bc_sums_new(context, pool, target, &prices->sums));
        prices->on_judged = BC_NEW(pool, float, prices->sums.dim * prices->sums.dim);
    }
    BC_TRY(bc_pool_check(context, pool));
    if (course->minds_total)
        BC_TRY(bc_total_new(context, pool, target, course->total_weights, &prices->total));
    for (size_t i = 0; i < dim && prices->total.target != NULL; i++)
        prices->direction[i] = (float)prices->total.direction[i];
    return BC_OK;
}
