/* The second closed form, for a small cluster: each member is a linear regression on those before
   it (Qaqish, 2003). It takes negative correlations too, while no prediction leaves [0, 1]. */
#ifndef BC_DESIGN_REGRESSIONS_H
#define BC_DESIGN_REGRESSIONS_H

#include "base/random.h"
#include "design/design.h"

enum { BC_MOST_REGRESSED = 8 };

/* Closes the cluster if this meets its correlations, and then gives their error. */
bc_status bc_regressions_plan(bc_context *context, bc_pool *pool, const bc_structure *structure,
                              bc_cluster *cluster, double *error);

void bc_regressions_draw(const bc_cluster *cluster, bc_random random, bc_bits *out,
                         size_t replicate);

#endif
