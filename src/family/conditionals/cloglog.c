/* The complementary log-log link: a 0 has the probability exp(-exp(predictor)). */
#include "family/conditionals/conditionals.h"

static double probability(double predictor, bool one) {
    return one ? -expm1(-exp(predictor)) : exp(-exp(predictor));
}

static double log_probability(double predictor, bool one) {
    if (!one)
        return -exp(predictor);
    if (predictor > 0)
        return log1p(-probability(predictor, false));
    return predictor < -40 ? predictor : log(probability(predictor, true));
}

static double density(double predictor) {
    return exp(predictor - exp(predictor));
}

static double quantile(double mean) {
    return log(-log1p(-mean));
}

static const bc_link LINK = {
    .probability = probability,
    .log_probability = log_probability,
    .density = density,
    .quantile = quantile,
    .saturation = 60,
    .noise = BC_NOISE_GUMBEL,
};

const bc_family bc_family_cloglog = BC_SMOOTH_CONDITIONALS("cloglog", &LINK);
