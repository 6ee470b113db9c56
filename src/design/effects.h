/* Correlations by random effects, in closed form and in time proportional to the cluster's size.

   Given an effect θ of mean 0, a member is 1 with probability mean + sd θ. Two members then have
   the covariance of their effects as their correlation. The probability stays within [0, 1] if θ
   lies in [-√odds, 1 / √odds], and on [-a, b] a variance can be anything up to a b. That is also
   the pair's own bound, so every possible positive correlation can be had. */
#ifndef BC_DESIGN_EFFECTS_H
#define BC_DESIGN_EFFECTS_H

#include "design/design.h"

/* The most effects that a cluster of this size has. */
static inline size_t bc_most_effects(const bc_structure *structure, size_t size) {
    return (structure->is_cohort ? 2 : 1) * size + 1;
}

/* Sets the cluster's effects, in the room that it has for them, and whether it is closed. Returns
   the error of its correlations. `by_subject` is all zeros, and is left so. */
double bc_effects_plan(const bc_structure *structure, bc_cluster *cluster, size_t *by_subject);

double bc_effect_draw(const bc_effect *effect, double parent, bc_random *random);

#endif
