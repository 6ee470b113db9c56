/* A pair's dependence on other scales than the correlation. Neither variable is constant. */
#ifndef BC_TARGET_SCALES_H
#define BC_TARGET_SCALES_H

#include "target/moments.h"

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
