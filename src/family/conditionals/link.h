/* A link turns a linear predictor into the probability of a 1. */
#ifndef BC_FAMILY_CONDITIONALS_LINK_H
#define BC_FAMILY_CONDITIONALS_LINK_H

#include "kernel/kernel.h"

typedef struct {
    /* Of a 1 or of a 0, each accurate in its own tail. */
    double (*probability)(double predictor, bool one);
    double (*log_probability)(double predictor, bool one);
    double (*density)(double predictor);
    double (*quantile)(double probability);
    double saturation; /* a predictor this far out leaves no chance worth counting */
    bc_noise noise;    /* the same distribution, as the sampler draws it */
    bool mirror; /* the noise is uniform, so a likely variable is drawn through its opposite */
} bc_link;

#endif
