#include "family/conditionals/effort.h"

#include "family/conditionals/conditionals.h"
#include "target/bounds.h"

enum { EXACT_DIM = 20, SURELY_THINNED_DIM = 64, LOOSE_VARIABLES = 24 };
static const double LEAST_LOOSE_SD = 0.02;
enum { USUAL_PATTERNS = 1 << 16, MOST_PATTERNS = 1 << 20, PLAIN_DRAWS = 10000 };

/* Times the root of the cloud's size. The worst of its noise is some 0.5 to 1.5 in those units, and
   later rows allow for what is left. */
static const double ESTIMATE_AIM = 0.256;

/* In tolerances. These met the targets of scripts/bench/hard.lua soonest. With a quarter of the
   usual patterns, one correction was too often not enough. */
static const double ROUGH_GIVE = 0.005, ROUGH_AIM = 0.15, ROUGH_ENOUGH = 0.5;

/* The cloud's noise falls with the root of its size. */
static size_t cloud_budget(size_t dim, const bc_fit_options *options) {
    const size_t all = dim > 40 ? SIZE_MAX : ((size_t)1 << dim) / 2;
    if (options->plain)
        return options->patterns > 0 ? options->patterns : PLAIN_DRAWS;
    if (options->patterns > 0)
        return bc_min(options->patterns, all);
    if (dim <= EXACT_DIM)
        return all;
    const double ratio = BC_ESTIMATED_TOLERANCE / bc_estimated_tolerance(options);
    return (size_t)bc_clamp(USUAL_PATTERNS * ratio * ratio, USUAL_PATTERNS, MOST_PATTERNS);
}

double bc_least_variance(const bc_moments *target) {
    double least = 0.25;
    for (size_t i = 0; i < target->dim; i++)
        if (!bc_moments_constant(target, i))
            least = fmin(least, bc_square(target->sd[i]));
    return least;
}

/* So many variables, none very rare and no two on a bound, have too many patterns for any cloud. */
static bool will_be_thinned(const bc_moments *target) {
    if (target->dim < SURELY_THINNED_DIM)
        return false;
    size_t loose[LOOSE_VARIABLES], count = 0;
    for (size_t i = 0; i < target->dim && count < LOOSE_VARIABLES; i++) {
        bool is_loose = target->sd[i] >= LEAST_LOOSE_SD;
        for (size_t k = 0; k < count && is_loose; k++)
            is_loose = bc_pair_reach(target, i, loose[k]) > 1 + 1e-6;
        loose[count] = i;
        count += is_loose;
    }
    return count == LOOSE_VARIABLES;
}

bc_effort bc_usual_effort(const bc_moments *target, const bc_fit_options *options) {
    return (bc_effort){cloud_budget(target->dim, options), will_be_thinned(target), 0};
}

/* A correction needs runs, which a model with a total may lack. Totals are the first rules. */
static bool will_have_runs(const bc_moments *target, const bc_rules *rules) {
    for (size_t i = 0; i < target->dim; i++)
        if (target->sd[i] < BC_LEAST_REPLAYED_SD)
            return false;
    return rules == NULL || rules->count == 0 || !bc_rule_is_sum(&rules->list[0]);
}

/* Where the correlations cancel most of the variance of a row's total, what is left of it shows
   every small error. */
static bool has_tight_total(const bc_moments *target) {
    double variance = 0;
    for (size_t i = 0; i < target->dim; i++)
        variance += target->sd[i] * bc_dot(target->corr + i * target->dim, target->sd, target->dim);
    return variance < bc_dot(target->sd, target->sd, target->dim) / 4;
}

bc_effort bc_rough_effort(const bc_moments *target, const bc_fit_options *options) {
    if (options->retry != BC_RETRY_CORRECTED || options->patterns > 0 ||
        !will_have_runs(target, options->rules) || !will_be_thinned(target) ||
        has_tight_total(target))
        return (bc_effort){0};
    const double tolerance = fmin(bc_estimated_tolerance(options), BC_ESTIMATED_TOLERANCE);
    return (bc_effort){cloud_budget(target->dim, options) / 2, true, ROUGH_GIVE * tolerance};
}

void bc_set_accuracy(const bc_effort *effort, const bc_fit_options *options, size_t dim,
                     bc_newton *newton) {
    const bc_cloud *cloud = newton->row->cloud;
    const double usual = cloud->exact ? BC_EXACT_TOLERANCE : BC_ESTIMATED_TOLERANCE;
    const double tolerance = options->tolerance > 0 ? fmin(options->tolerance, usual) : usual;
    const bool rounded = bc_cloud_is_rounded(cloud);
    double enough = tolerance / 10, aim = tolerance * (dim > EXACT_DIM ? 1e-2 : 1e-4);
    if (!cloud->exact && effort->give > 0) {
        aim = ROUGH_AIM * tolerance;
        enough = ROUGH_ENOUGH * tolerance;
    } else if (!cloud->exact) {
        aim = fmin(tolerance / 10, ESTIMATE_AIM / sqrt((double)cloud->budget));
        enough = tolerance / 4;
    }
    newton->enough = fmax(enough, rounded ? 2e-5 : 1e-13);
    newton->aim = fmax(aim, rounded ? 2e-6 : 1e-15);
}
