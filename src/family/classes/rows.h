/* The distinct rows of some data, and how often a model draws one of them. */
#ifndef BC_FAMILY_CLASSES_ROWS_H
#define BC_FAMILY_CLASSES_ROWS_H

#include "family/family.h"

typedef struct {
    bc_bits rows;
    double *weight; /* these sum to 1 */
    size_t seen;    /* the data's rows, with their repeats */
    uint64_t *keys; /* by variable; a row's hash is the exclusive or of those of its ones */
    size_t slots;   /* a power of two */
    struct bc_row_slot *table;
} bc_distinct_rows;

/* Rows of weight 0 are left out. */
bc_status bc_distinct_rows_new(bc_context *context, bc_pool *pool, const bc_observations *data,
                               bc_distinct_rows *distinct);

/* The chance that a row of a prepared model is one of them. Its standard error is 0 if it was
   cheap enough to add up, and otherwise at most 0.002. */
bc_status bc_chance_of_copy(bc_context *context, const bc_model *model,
                            const bc_distinct_rows *distinct, double *chance,
                            double *standard_error);

#endif
