/* Random targets, whose pairs are in range and whose covariance is positive definite. Those two
   conditions do not make a target possible, and at high difficulty most are not. */
#ifndef BC_TARGET_RANDOM_H
#define BC_TARGET_RANDOM_H

#include <stdint.h>

#include "target/moments.h"

typedef struct {
    double difficulty;   /* from 0 to 1: the share of each entry's range that it is drawn from */
    size_t permutations; /* each picks a variable whose correlations are redrawn ... */
    size_t sweeps;       /* ... this many times over */
    uint64_t seed;
} bc_random_recipe;

/* `target` is fresh from bc_moments_new. O(permutations (sweeps + dim) dim²). */
bc_status bc_random_target(bc_context *context, const bc_random_recipe *recipe, bc_moments *target);

#endif
