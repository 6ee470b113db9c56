/* A sample whose own moments are as near a target as its size permits. */
#ifndef BC_DERIVE_COUNTS_H
#define BC_DERIVE_COUNTS_H

#include "target/distribution.h"

enum { BC_MAX_COUNTED_DIM = 16 };

/* Each pattern starts with its expected count, rounded. Single values then change until every
   column has its nearest count, and trade places between rows to bring the pairs' counts nearer.
   `rows` are all zeros, and come back shuffled. `nearest` says that every pair has its nearest
   count too. */
bc_status bc_exact_counts(bc_context *context, const bc_distribution *table,
                          const bc_moments *target, uint64_t seed, bc_bits *rows, bool *nearest);

#endif
