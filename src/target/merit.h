/* The figure of merit τ = 1 - |M - achieved| / |M - M*|, on cross-moment matrices, where M* is
   that of independent variables with the target's means. 1 is a perfect fit, and 0 is no better
   than independence. */
#ifndef BC_TARGET_MERIT_H
#define BC_TARGET_MERIT_H

#include "target/moments.h"

typedef enum { BC_NORM_SPECTRAL, BC_NORM_FROBENIUS } bc_norm;

/* Sets `tau` to NAN where it is undefined: for a target of uncorrelated variables. */
bc_status bc_merit(bc_context *context, const bc_moments *target, const bc_moments *achieved,
                   bc_norm norm, double *tau);

#endif
