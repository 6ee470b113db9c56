#include "family/conditionals/conditionals.h"

static double probability(double predictor, bool one) {
    return 1 / (1 + exp(one ? -predictor : predictor));
}

static double log_probability(double predictor, bool one) {
    const double odds = one ? predictor : -predictor;
    return fmin(odds, 0) - log1p(exp(-fabs(odds)));
}

static double density(double predictor) {
    const double tail = exp(-fabs(predictor));
    return tail / bc_square(1 + tail);
}

static const bc_link LINK = {
    .probability = probability,
    .log_probability = log_probability,
    .density = density,
    .quantile = bc_logit,
    .saturation = 60,
    .noise = BC_NOISE_LOGISTIC,
};

const bc_family bc_family_logistic = BC_SMOOTH_CONDITIONALS("logistic", &LINK);
