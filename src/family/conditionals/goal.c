#include "family/conditionals/goal.h"

#include <string.h>

#include "base/numbers.h"
#include "target/bounds.h"

static void weigh_values(const bc_row *row, bc_slice slice) {
    for (size_t n = slice.first; n < slice.end; n++)
        row->value[n] *= row->cloud->patterns.weight[n];
}

static bc_status set_noise(bc_row *row, const bc_known *known, const double *expected) {
    const bc_cloud *cloud = row->cloud;
    double *regression = row->direction;
    memcpy(regression, expected, known->size * sizeof *expected);
    bc_known_solve(known, regression);
    regression[known->size] = 0;
    /* A regression that explains more than all the variance would only add noise. */
    const double explained = bc_dot(regression, expected, known->size);
    if (explained > 1)
        bc_add_scaled(regression, 1 / explained - 1, regression, known->size);
    BC_TRY(bc_cloud_predict(row->context, cloud, regression, row->value));
    BC_EACH_SLICE(row->context, cloud, k, weigh_values(row, bc_cloud_slice(cloud, k)));
    BC_TRY(bc_cloud_totals(row->context, cloud, row->value, row->goal));
    bc_known_subtract_product(known, regression, row->goal);
    return BC_OK;
}

bc_status bc_goal_set(bc_row *row, const bc_known *known, const double *corr,
                      const double *expected, double lambda) {
    memset(row->goal, 0, row->size * sizeof *row->goal);
    if (!row->cloud->exact && !row->cloud->plain)
        BC_TRY(set_noise(row, known, expected));
    for (size_t j = 0; j < row->size; j++)
        row->goal[j] = lambda * (row->goal[j] + (j < known->size ? corr[j] : 0));
    return BC_OK;
}

void bc_goal_start_independent(bc_row *row) {
    memset(row->theta, 0, row->size * sizeof *row->theta);
    row->theta[row->size - 1] = row->link->quantile(row->mean);
}

/* The indicator of x_j = given is share + slope·z_j. `weights` are the cloud's totals. */
static void impose(bc_row *row, const bc_moments *target, const double *weights, size_t j,
                   bool given, bool then) {
    const size_t last = row->size - 1;
    const double share = given ? target->mean[j] : 1 - target->mean[j];
    const double slope = given ? target->sd[j] : -target->sd[j];
    const double push = then ? row->link->saturation : -row->link->saturation;
    row->theta[j] += push * slope;
    row->theta[last] += push * share;
    if (row->cloud->exact)
        return;
    const double weight = share * weights[last] + slope * weights[j];
    row->goal[j] = (weight * (then - row->mean) / row->sd - share * row->goal[last]) / slope;
}

bc_status bc_goal_honour_bounds(bc_row *row, const bc_moments *target) {
    const size_t i = row->size - 1;
    double *weights = row->direction;
    bool needs_weights = !row->cloud->exact;
    for (size_t j = 0; j < i; j++) {
        for (int cell = 0; cell < 4; cell++) {
            if (!bc_implies(target, j, cell / 2, i, cell % 2))
                continue;
            if (needs_weights)
                BC_TRY(bc_cloud_totals(row->context, row->cloud, row->cloud->patterns.weight,
                                       weights));
            needs_weights = false;
            impose(row, target, weights, j, cell / 2, cell % 2);
        }
        /* A copy of a variable, or its opposite, is settled by that variable alone. */
        if (fabs(bc_moments_corr(target, i, j)) >= 1 - BC_BOUND_SLACK)
            break;
    }
    return BC_OK;
}
