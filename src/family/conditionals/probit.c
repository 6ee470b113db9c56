#include "base/normal.h"
#include "family/conditionals/conditionals.h"

static double probability(double predictor, bool one) {
    return bc_normal_cdf(one ? predictor : -predictor);
}

static double log_probability(double predictor, bool one) {
    return bc_normal_log_cdf(one ? predictor : -predictor);
}

static const bc_link LINK = {
    .probability = probability,
    .log_probability = log_probability,
    .density = bc_normal_density,
    .quantile = bc_normal_quantile,
    .saturation = 20,
    .noise = BC_NOISE_NORMAL,
};

const bc_family bc_family_probit = BC_SMOOTH_CONDITIONALS("probit", &LINK);
