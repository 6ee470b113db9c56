/* A pair's dependence on other scales than the correlation. Neither variable is constant. */
#ifndef BC_TARGET_SCALES_H
#define BC_TARGET_SCALES_H

#include "target/moments.h"

typedef enum { BC_SCALE_CORR, BC_SCALE_LATENT, BC_SCALE_ODDS_RATIO } bc_scale;

/* In the order of the scales, and then NULL. */
extern const char *const bc_scale_names[];

static inline double bc_independent(bc_scale scale) {
    return scale == BC_SCALE_ODDS_RATIO ? 1 : 0;
}

/* The moments of two variables, which need no pool. They point into it, so it cannot be copied. */
typedef struct {
    double mean[2], sd[2], corr[4];
    bc_moments moments;
} bc_pair;

/* Returns the correlation that the value stands for, which is 0 beside a constant. */
double bc_pair_set(bc_pair *pair, double mean, double other_mean, bc_scale scale, double value);

/* 0 or infinite on a bound. */
double bc_odds_ratio(const bc_moments *moments, size_t i, size_t j);
double bc_corr_from_odds_ratio(const bc_moments *moments, size_t i, size_t j, double odds_ratio);

double bc_corr_from_covariance(const bc_moments *moments, size_t i, size_t j, double covariance);

/* Cohen's kappa: twice the covariance, over the chance that the two would differ if independent. */
double bc_kappa(const bc_moments *moments, size_t i, size_t j);
double bc_corr_from_kappa(const bc_moments *moments, size_t i, size_t j, double kappa);

/* The correlation of two normals that give the pair when cut at its means; ±1 on or past a bound.
 */
double bc_latent(const bc_moments *moments, size_t i, size_t j);
double bc_corr_from_latent(const bc_moments *moments, size_t i, size_t j, double latent);

#endif
