/* Rules in a conditionals model: a variable is cut to 0 or 1 wherever those before it force that.
 */
#ifndef BC_FAMILY_CONDITIONALS_CUTS_H
#define BC_FAMILY_CONDITIONALS_CUTS_H

#include "family/conditionals/conditionals.h"
#include "family/conditionals/row.h"

/* A model's totals are lists: how many of some literals are true, and then those. This gives the
   same distribution without them, with hidden rows that say when a total forces a variable. A
   hidden row has the number of the variable that follows it. */
bc_status bc_cuts_unfold(bc_context *context, const bc_model *model, bc_model *unfolded);

static inline bool bc_cuts_is_hidden(const bc_model *unfolded, size_t k) {
    return k + 1 < unfolded->dim &&
           bc_conditionals_variable(unfolded, k) == bc_conditionals_variable(unfolded, k + 1);
}

/* What a fit needs. */
typedef struct {
    const bc_rules *rules; /* NULL if there are none */
    const bc_model *model;
    bc_lists totals;
    size_t *row_of;    /* by variable */
    double *folded[2]; /* by value: a regression that counts the rules which force it */
    double *cut;
    int32_t *original; /* by row: its variable's first copy, as a literal */
    /* By pattern: */
    int8_t *forced; /* -1 to 0, 1 to 1, and otherwise 0 */
    double *weight, *sums;
} bc_cuts;

static inline const bc_rules *bc_rules_to_cut(const bc_fit_options *options) {
    return !options->leaves_rules && options->ridge == 0 ? options->rules : NULL;
}

/* For a model whose order is set. It gives the model the totals that its coefficients cannot hold.
 */
bc_status bc_cuts_new(bc_context *context, bc_pool *pool, const bc_rules *rules,
                      const bc_cloud *cloud, bc_model *model, bc_cuts *cuts);

/* Leaves the row only the patterns in which its variable is free. */
bc_status bc_cuts_begin_row(bc_cuts *cuts, bc_row *row);

/* Rules make some earlier variables linear in others, on the patterns that the row has. Noise would
   leave its goal at odds with that, and so out of reach. This moves it the least way back. */
void bc_cuts_reconcile(const bc_cuts *cuts, bc_row *row);

/* Puts the rules into its coefficients, and into its predictors. */
void bc_cuts_end_row(const bc_cuts *cuts, bc_row *row, double *coefficients);

#endif
