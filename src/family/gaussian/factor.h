/* A Cholesky factor of the latent matrix, with pivoting, which also takes singular matrices. */
#ifndef BC_FAMILY_GAUSSIAN_FACTOR_H
#define BC_FAMILY_GAUSSIAN_FACTOR_H

#include "family/gaussian/gaussian.h"

typedef struct {
    size_t rank;
    size_t *order;   /* the variables, pivots first */
    float *loadings; /* by variable, a row of dim */
} bc_latent_factor;

bc_status bc_latent_factor_new(bc_context *context, bc_pool *pool, const bc_model *model,
                               bc_latent_factor *factor);

#endif
