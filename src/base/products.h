/* Large matrix products, by the BLAS on several threads. They are cut into tiles by their sizes
   alone, so a result does not depend on the number of threads. All matrices are row-major. */
#ifndef BC_BASE_PRODUCTS_H
#define BC_BASE_PRODUCTS_H

#include "base/context.h"

typedef struct {
    const float *values;
    size_t stride;
    bool transposed;
} bc_factor;

/* out = left right, or out += left right. */
typedef struct {
    size_t rows, columns, depth;
    bc_factor left, right;
    float *out;
    bool adds;
} bc_product;

bc_status bc_multiply(bc_context *context, const bc_product *product);

/* The whole square matrix of the inner products of `count` rows, each of `length` numbers. */
bc_status bc_row_products(bc_context *context, const double *rows, size_t count, size_t length,
                          double *out);
bc_status bc_row_products_single(bc_context *context, const float *rows, size_t count,
                                 size_t length, float *out);

#endif
