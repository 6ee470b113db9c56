/* The closed form of a cohort whose correlations decay: a Markov chain for each subject. */
#ifndef BC_DESIGN_CHAINS_H
#define BC_DESIGN_CHAINS_H

#include "base/random.h"
#include "design/design.h"

/* Closes the cluster if this meets its correlations. `by_subject` is all zeros, and is left so. */
bc_status bc_chains_plan(bc_context *context, bc_pool *pool, const bc_structure *structure,
                         bc_cluster *cluster, size_t *by_subject);

/* `values` has room for a number for each member. */
void bc_chains_draw(const bc_cluster *cluster, bc_random random, double *values, bc_bits *out,
                    size_t replicate);

#endif
