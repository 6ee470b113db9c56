/* Counts of ones and of pairs of ones over any number of rows. */
#ifndef BC_TARGET_TALLY_H
#define BC_TARGET_TALLY_H

#include "base/bits.h"
#include "target/moments.h"

typedef struct {
    size_t dim;
    uint64_t rows;
    uint64_t *both; /* a triangle: rows with x_i = x_j = 1 */
} bc_tally;

bc_status bc_tally_new(bc_context *context, bc_pool *pool, size_t dim, bc_tally *tally);

/* O(rows dim² / 128). Give it a block at a time. */
bc_status bc_tally_add(bc_context *context, bc_tally *tally, const bc_bits *bits);

/* A number of rows that stays in cache and takes a small fraction of a second. */
size_t bc_tally_block_rows(size_t dim);

/* The 2 by 2 table of a pair with j < i, as cell[x_i][x_j]. */
void bc_tally_cells(const bc_tally *tally, size_t i, size_t j, double cell[2][2]);

/* The tally has at least one row. */
bc_status bc_tally_moments(bc_context *context, const bc_tally *tally, bc_moments *moments);

/* The moments of a whole sample, into `moments` of its dimension. */
bc_status bc_bits_moments(bc_context *context, const bc_bits *bits, bc_moments *moments);

/* The same with a weight for each row. The weights are at least 0, and not all 0. */
bc_status bc_weighted_moments(bc_context *context, const bc_bits *bits, const double *weights,
                              bc_moments *moments);

#endif
