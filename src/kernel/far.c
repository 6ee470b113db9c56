/* What a chain's far groups add to a block's predictors. Here a vector holds one row's predictors
   of eight variables, so a group's pattern picks whole vectors, and needs no look-up by lane. Each
   predictor is still summed group by group from the first, and so rounds as it does in chain.c. */
#include "base/numbers.h"
#include "kernel/loops.h"

enum {
    VECTORS = BC_BLOCK_VARIABLES / 8,
    ROWS_ABREAST = 4,
    GROUPS_AT_ONCE = 24 /* their tables stay in the nearest cache */
};

typedef struct {
    eight_floats part[VECTORS];
} row_sums;

/* For a few rows, and the first `vectors` of each. `from` moves on by `step` a row. */
VECTOR_INLINE void add_groups(const bc_far_table *table, const uint8_t *places, size_t count,
                              size_t vectors, const row_sums *from, size_t step, row_sums *to) {
    eight_floats sum[ROWS_ABREAST * VECTORS];
    UNROLLED
    for (size_t k = 0; k < ROWS_ABREAST * vectors; k++)
        sum[k] = from[k / vectors * step].part[k % vectors];
    for (const bc_far_table *end = table + count; table < end; table++) {
        /* Otherwise gcc spends two more instructions on each address. */
        __asm__("" : "+r"(table));
        UNROLLED
        for (size_t k = 0; k < ROWS_ABREAST * vectors; k++) {
            const char *terms = (const char *)table + FAR_UNIT * (size_t)places[k / vectors];
            sum[k] += ((const eight_floats *)terms)[k % vectors];
        }
        places += FAR_PLACES_STRIDE;
    }
    UNROLLED
    for (size_t k = 0; k < ROWS_ABREAST * vectors; k++)
        to[k / vectors].part[k % vectors] = sum[k];
}

VECTOR_INLINE void sum_block(const bc_chain_block *block, size_t count, size_t vectors,
                             const uint8_t *places, far_sums *out) {
    row_sums *sums = (row_sums *)out->by_row;
    for (size_t first = 0; first < count; first += GROUPS_AT_ONCE) {
        const size_t groups = bc_min(GROUPS_AT_ONCE, count - first);
        const size_t step = first > 0;
        const row_sums *from = first > 0 ? sums : (const row_sums *)block->intercepts;
        for (size_t row = 0; row < BC_TILE_ROWS; row += ROWS_ABREAST)
            add_groups(block->tables + first, places + first * FAR_PLACES_STRIDE + row, groups,
                       vectors, from + row * step, step, sums + row);
    }
    for (size_t row = 0; row < BC_TILE_ROWS; row += 8)
        for (size_t k = 0; k < 8 * vectors; k += 8)
            transpose_eight(&out->by_row[row][k], BC_BLOCK_VARIABLES, &out->by_variable[k][row],
                            FAR_SUMS_STRIDE);
}

void KERNEL_NAME(bc_sum_far_groups)(const bc_chain_block *block, size_t count,
                                    const uint8_t *places, far_sums *out) {
    if (block->variables <= 8)
        sum_block(block, count, 1, places, out);
    else if (block->variables <= 16)
        sum_block(block, count, 2, places, out);
    else
        sum_block(block, count, VECTORS, places, out);
}
