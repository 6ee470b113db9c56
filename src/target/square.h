/* A matrix of the pairs' values as a user gave it, and the quick way from there to moments. */
#ifndef BC_TARGET_SQUARE_H
#define BC_TARGET_SQUARE_H

#include "target/moments.h"

typedef struct {
    size_t dim;
    double *values; /* dim by dim; NaN where there is none */
} bc_square_matrix;

typedef enum {
    BC_GIVEN_CORR,
    BC_GIVEN_LATENT,
    BC_GIVEN_ODDS_RATIO,
    BC_GIVEN_COVARIANCE,
    BC_GIVEN_KAPPA,
    BC_GIVEN_CROSS
} bc_given_scale;

/* Plain means that every pair has a value from `low` to `high`, below the diagonal; and above it
   the same, to within `asymmetry`, or none. */
typedef struct {
    double low, high, asymmetry;
} bc_plainness;

bc_status bc_square_is_plain(bc_context *context, const bc_square_matrix *square, bc_plainness rule,
                             bool *plain);

/* Sets every pair from the lower triangle of a plain square. The means are set already. */
bc_status bc_moments_fill(bc_context *context, const bc_square_matrix *square, bc_given_scale scale,
                          bc_moments *moments);

#endif
