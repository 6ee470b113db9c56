/* A whole distribution: a probability for each pattern. Bit j of an index is variable j. */
#ifndef BC_TARGET_DISTRIBUTION_H
#define BC_TARGET_DISTRIBUTION_H

#include "base/bits.h"
#include "base/subsets.h"
#include "target/moments.h"

typedef struct {
    size_t dim;
    double *probability;
} bc_distribution;

static inline size_t bc_distribution_size(const bc_distribution *table) {
    return (size_t)1 << table->dim;
}

/* All zeros. */
bc_status bc_distribution_new(bc_context *context, bc_pool *pool, size_t dim,
                              bc_distribution *table);

/* Independent variables. */
bc_status bc_product_table(bc_context *context, const double *means, bc_distribution *table);

/* Adds the share of each pattern among the rows to a table of zeros. */
bc_status bc_distribution_count(bc_context *context, const bc_bits *rows, bc_distribution *table);

/* Adds the distribution of some variables to a table of zeros: its variable k is `chosen[k]`. */
bc_status bc_distribution_margin(bc_context *context, const bc_distribution *table,
                                 const size_t *chosen, bc_distribution *margin);

bc_status bc_distribution_means(bc_context *context, const bc_distribution *table, double *means);

/* The generalised correlation of every set of variables: the mean of the product of their
   standardised values. These are the coefficients of Bahadur's expansion. A constant counts as 0.
 */
bc_status bc_distribution_correlations(bc_context *context, const bc_distribution *table,
                                       double *correlations);

bc_status bc_distribution_moments(bc_context *context, const bc_distribution *table,
                                  bc_moments *moments);

/* In nats. */
bc_status bc_distribution_entropy(bc_context *context, const bc_distribution *table,
                                  double *entropy);

/* counts[k] = P(exactly k ones), for k from 0 to dim. */
void bc_distribution_counts(const bc_distribution *table, double *counts);

#endif
