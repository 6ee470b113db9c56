/* The nearest correlation matrix in the Frobenius norm (Higham, 2002). */
#ifndef BC_TARGET_NEAREST_CORR_H
#define BC_TARGET_NEAREST_CORR_H

#include "base/context.h"

/* In place, on a whole symmetric matrix with a unit diagonal. The result is positive semidefinite
   whether or not the search converged. Each step is O(dim³). */
bc_status bc_nearest_correlation_matrix(bc_context *context, double *matrix, size_t dim);

#endif
