/* A new 0/1 column beside columns of any numbers. */
#ifndef BC_DERIVE_COLUMN_H
#define BC_DERIVE_COLUMN_H

#include "base/context.h"

typedef struct {
    size_t rows, count;
    const double *values; /* one column after another, each of mean 0; the last is all ones */
    const double *goal;   /* for each, its mean product with the new column */
} bc_column_problem;

/* Sets each row's chance, the logistic regression that gives it, and the mean products that it
   attains. Where no column has the goal, they are left as far as it got. */
bc_status bc_column_fit_numbers(bc_context *context, const bc_column_problem *problem,
                                double *coefficients, double *attained, double *chances);

#endif
