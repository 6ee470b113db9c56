/* Least squares with weights of at least 0, for columns that the caller offers one at a time. */
#ifndef BC_BASE_NONNEGATIVE_H
#define BC_BASE_NONNEGATIVE_H

#include "base/pool.h"

/* The columns in use come close to (1, 0, …, 0). */
typedef struct {
    size_t length, count;
    size_t *label;                       /* by column in use, as the caller gave it */
    double *weight;                      /* by column in use, all positive */
    double *residual;                    /* the goal, less the weighted columns */
    double *basis, *triangle, *solution; /* Q by rows, R by columns, and workspace */
} bc_nonnegative;

bc_status bc_nonnegative_new(bc_context *context, bc_pool *pool, size_t length,
                             bc_nonnegative *problem);

/* Takes in a column that points along the residual, and drops those it makes useless. False if
   rounding leaves it nothing to add. O(length²) for each column that comes or goes. */
bool bc_nonnegative_offer(bc_nonnegative *problem, const double *column, size_t label);

#endif
