/* A closed form on any scale: correlated normals, cut at the means. */
#ifndef BC_DESIGN_NORMALS_H
#define BC_DESIGN_NORMALS_H

#include "base/random.h"
#include "design/design.h"

/* Closes the cluster if its latent matrix splits as this needs, and then gives the error of its
   correlations. */
bc_status bc_normals_plan(bc_context *context, bc_pool *pool, const bc_structure *structure,
                          bc_cluster *cluster, double *error);

void bc_normals_draw(const bc_cluster *cluster, bc_random random, bc_bits *out, size_t replicate);

#endif
