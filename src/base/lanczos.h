/* The largest eigenvalue in size of a symmetric matrix. */
#ifndef BC_BASE_LANCZOS_H
#define BC_BASE_LANCZOS_H

#include "base/context.h"

/* From the lower triangle. It may destroy the matrix. */
bc_status bc_spectral_norm(bc_context *context, double *matrix, size_t size, double *norm);

#endif
