#include "family/conditionals/goal.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "target/bounds.h"

/* Beyond these, the predictor is too far from normal, or too wide for seven points of Gauss and
   Hermite. The spread is in units of the link's own. */
static const double LEAST_NORMAL_SD = 0.25;
static const double WIDEST_SPREAD = 0.7;
enum { NORMAL_PASSES = 12 };

/* Guesses are kept back from the ends, where the link levels off. These took the fewest passes over
   the cloud on the targets of scripts/bench/hard.lua. */
static const double FURTHEST_CENTRE = 0.8, LEAST_RISK_RATIO = 0.02, SHARE_OF_EFFECTS = 0.85;
enum { PATTERNS_FOR_INTERCEPT = 1024, INTERCEPT_PASSES = 4 };

/* Of the way from the mean to 0 or 1. A goal at the end would send the intercept to infinity. */
static const double MOST_NOISE_IN_MEAN = 0.9;

static void weigh_values(const bc_row *row, bc_slice slice) {
    for (size_t n = slice.first; n < slice.end; n++)
        row->value[n] *= row->cloud->patterns.weight[n];
}

static bc_status set_noise(bc_row *row, const bc_known *known, const double *expected) {
    const bc_cloud *cloud = row->cloud;
    double *regression = row->direction;
    bc_known_regress(known, expected, regression);
    regression[known->size] = 0;
    BC_TRY(bc_cloud_predict(row->context, cloud, regression, row->value));
    BC_EACH_SLICE(row->context, cloud, k, weigh_values(row, bc_cloud_slice(cloud, k)));
    BC_TRY(bc_cloud_totals(row->context, cloud, row->value, row->goal));
    bc_known_subtract_product(known, regression, row->goal);
    row->goal[known->size] =
        bc_clamp(row->goal[known->size], -MOST_NOISE_IN_MEAN * row->mean / row->sd,
                 MOST_NOISE_IN_MEAN * (1 - row->mean) / row->sd);
    return BC_OK;
}

/* The link is steep where the rarer outcome happens, and the correlations say what the earlier
   variables average there. */
void bc_goal_guess_curvature(const bc_row *row, const double *corr, double lambda) {
    const double lean = lambda * (1 - 2 * row->mean) / row->sd;
    for (size_t j = 0; j + 1 < row->size; j++) {
        const double *code = row->cloud->coding[j].value;
        const double centre =
            bc_clamp(lean * corr[j], FURTHEST_CENTRE * code[0], FURTHEST_CENTRE * code[1]);
        row->centre[j] = centre;
        row->spread[j] = code[1] > 0 ? sqrt((code[1] - centre) * (centre - code[0])) : 1;
    }
}

bc_status bc_goal_set(bc_row *row, const bc_known *known, const double *corr,
                      const double *expected, double lambda) {
    bc_goal_guess_curvature(row, corr, lambda);
    memset(row->goal, 0, row->size * sizeof *row->goal);
    if (!row->cloud->exact && !row->cloud->plain)
        BC_TRY(set_noise(row, known, expected));
    for (size_t j = 0; j < row->size; j++)
        row->goal[j] = lambda * (row->goal[j] + (j < known->size ? corr[j] - row->fixed[j] : 0));
    row->goal[known->size] -= row->fixed[known->size];
    return BC_OK;
}

void bc_goal_start_independent(bc_row *row) {
    memset(row->theta, 0, row->size * sizeof *row->theta);
    row->theta[row->size - 1] = row->link->quantile(row->mean);
    row->density = row->link->density(row->theta[row->size - 1]);
}

/* The means of a link's probability and density, for a normal predictor. */
static void average_link(const bc_link *link, double centre, double spread, double *mean,
                         double *density) {
    static const double nodes[] = {0, 1.1544053947, 2.3667594107, 3.7504397177};
    static const double weights[] = {0.4571428571, 0.2401231786, 0.0307571240, 0.0005482689};
    *mean = *density = 0;
    for (int k = -3; k <= 3; k++) {
        const double predictor = centre + copysign(nodes[abs(k)], k) * spread;
        *mean += weights[abs(k)] * link->probability(predictor, true);
        *density += weights[abs(k)] * link->density(predictor);
    }
}

/* What would meet the goal if the predictor were normal; false where that is no guide. By Stein's
   lemma, the slopes are then the linear regression's over the mean density. */
static bool start_normal(bc_row *row, const bc_known *known) {
    const size_t last = row->size - 1;
    memcpy(row->theta, row->goal, last * sizeof *row->theta);
    bc_known_solve_roughly(known, row->theta);
    const double explained = bc_dot(row->theta, row->goal, last);
    double centre = row->link->quantile(row->mean);
    double density = row->link->density(centre);
    for (int pass = 0; pass < NORMAL_PASSES; pass++) {
        const double spread = row->sd * sqrt(explained) / density;
        double mean = 0;
        if (!(spread * row->link->density(0) < WIDEST_SPREAD) || row->sd < LEAST_NORMAL_SD)
            return false;
        average_link(row->link, centre, spread, &mean, &density);
        centre += (row->mean - mean) / density;
    }
    for (size_t j = 0; j < last; j++)
        row->theta[j] *= row->sd / density;
    row->theta[last] = centre;
    row->density = density;
    return true;
}

/* What the variable j alone does to the predictor. */
static double marginal_effect(const bc_row *row, size_t j, double corr) {
    double predictor[2];
    for (size_t value = 0; value < 2; value++) {
        const double chance = row->mean + row->sd * corr * row->cloud->coding[j].value[value];
        predictor[value] = row->link->quantile(
            bc_clamp(chance, LEAST_RISK_RATIO * row->mean, 1 - LEAST_RISK_RATIO * (1 - row->mean)));
    }
    return predictor[1] - predictor[0];
}

/* What the predictors must gain for a few of the patterns to have about the right mean. */
static double shift_to_mean(const bc_row *row) {
    const size_t stride = row->cloud->size / PATTERNS_FOR_INTERCEPT | 1;
    double shift = 0;
    for (int pass = 0; pass < INTERCEPT_PASSES; pass++) {
        double ones = 0, all = DBL_MIN;
        for (size_t n = 0; n < row->cloud->size; n += stride) {
            ones += row->weight[n] * row->link->probability(row->predictor[n] + shift, true);
            all += row->weight[n];
        }
        shift += row->link->quantile(row->mean) -
                 row->link->quantile(bc_clamp(ones / all, 1e-15, 1 - 1e-15));
    }
    return shift;
}

/* Otherwise each earlier variable's own effect, less what the others explain of it. */
bc_status bc_goal_start_near(bc_row *row, const bc_known *known, const double *corr) {
    const size_t last = row->size - 1;
    if (start_normal(row, known))
        return BC_OK;
    bc_goal_start_independent(row);
    if (row->is_cut || !bc_cloud_is_rounded(row->cloud))
        return BC_OK;
    for (size_t j = 0; j < last; j++)
        row->theta[j] = marginal_effect(row, j, corr[j]) * bc_row_scale(row, j) * row->spread[j];
    bc_known_solve_roughly(known, row->theta);
    for (size_t j = 0; j < last; j++)
        row->theta[j] *= SHARE_OF_EFFECTS / row->spread[j];
    BC_TRY(bc_cloud_predict(row->context, row->cloud, row->theta, row->predictor));
    row->theta[last] += shift_to_mean(row);
    return BC_OK;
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
                BC_TRY(bc_cloud_totals(row->context, row->cloud, row->weight, weights));
            needs_weights = false;
            impose(row, target, weights, j, cell / 2, cell % 2);
        }
        /* A copy of a variable, or its opposite, is settled by that variable alone. */
        if (fabs(bc_moments_corr(target, i, j)) >= 1 - BC_BOUND_SLACK)
            break;
    }
    return BC_OK;
}
