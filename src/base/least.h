/* The least value of a quadratic in 0/1 variables, over every pattern. */
#ifndef BC_BASE_LEAST_H
#define BC_BASE_LEAST_H

#include "base/context.h"

enum { BC_MOST_ENUMERATED_DIM = 28 };

typedef struct {
    double value;
    size_t pattern; /* bit j is variable j */
} bc_least;

/* Of Σ a_ij x_i x_j, over a triangle a. It is exact for whole numbers whose sizes sum to less than
   2⁵³. O(2^dim) in time, and next to no memory. */
bc_status bc_least_quadratic(bc_context *context, const double *triangle, size_t dim,
                             bc_least *least);

#endif
