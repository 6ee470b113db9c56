/* Tables with an entry for each subset of the variables. Bit j of an index is variable j. */
#ifndef BC_BASE_SUBSETS_H
#define BC_BASE_SUBSETS_H

#include "base/context.h"

enum { BC_MAX_TABLE_DIM = 24 };

/* Each entry becomes the sum over its subsets, or over its supersets. O(dim 2^dim). */
bc_status bc_sum_subsets(bc_context *context, double *table, size_t dim);
bc_status bc_sum_supersets(bc_context *context, double *table, size_t dim);

/* table[x] = row[dim] + Σ row[j] x_j. O(2^dim). */
bc_status bc_linear_table(bc_context *context, const double *row, size_t dim, double *table);

/* table[x] = Σ a_ij x_i x_j, over a triangle a. O(2^dim). */
bc_status bc_quadratic_table(bc_context *context, const double *triangle, size_t dim,
                             double *table);

/* Replaces log-weights by probabilities. Gives the log of the weights' sum, and the largest
 * log-weight as `top`. */
bc_status bc_normalise_logs(bc_context *context, double *table, size_t dim, double *log_total,
                            double *top);

/* Pairwise, so that the rounding error does not grow with the count. */
double bc_sum(const double *values, size_t count);

#endif
