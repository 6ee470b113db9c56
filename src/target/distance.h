/* Distances between two distributions of the same variables. */
#ifndef BC_TARGET_DISTANCE_H
#define BC_TARGET_DISTANCE_H

#include "target/distribution.h"

/* Σ |a - b|^p */
bc_status bc_power_distance(bc_context *context, const bc_distribution *a, const bc_distribution *b,
                            double p, double *distance);

/* Σ a log(a / b), which is infinite if b rules out a pattern of a. */
bc_status bc_kullback_leibler(bc_context *context, const bc_distribution *a,
                              const bc_distribution *b, double *divergence);

/* Upper bounds on Σ |a - b|^p, for equal means and 1 ≤ p ≤ 2, each weaker than the one before. */
typedef struct {
    double by_correlations; /* from the differences of all generalised correlations */
    double by_radius;       /* from the largest of them alone */
    double radius;
    bool same_pairs; /* the correlations agree too, so `by_radius` leaves their term out */
} bc_distance_bounds;

bc_status bc_power_distance_bounds(bc_context *context, const bc_distribution *a,
                                   const bc_distribution *b, double p, bc_distance_bounds *bounds);

#endif
