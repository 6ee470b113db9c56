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

/* `from` moves on by `step` for each row. */
VECTOR_INLINE void add_groups(const bc_far_table *tables, const uint8_t *places, size_t count,
                              const row_sums *from, size_t step, row_sums *to) {
    eight_floats sum[ROWS_ABREAST * VECTORS];
    UNROLLED
    for (size_t k = 0; k < ROWS_ABREAST * VECTORS; k++)
        sum[k] = from[k / VECTORS * step].part[k % VECTORS];
    for (size_t g = 0; g < count; g++, places += FAR_PLACES_STRIDE) {
        UNROLLED
        for (size_t row = 0; row < ROWS_ABREAST; row++) {
            const eight_floats *terms =
                (const eight_floats *)((const char *)&tables[g] + FAR_UNIT * (size_t)places[row]);
            UNROLLED
            for (size_t k = 0; k < VECTORS; k++)
                sum[row * VECTORS + k] += terms[k];
        }
    }
    UNROLLED
    for (size_t k = 0; k < ROWS_ABREAST * VECTORS; k++)
        to[k / VECTORS].part[k % VECTORS] = sum[k];
}

void KERNEL_NAME(bc_sum_far_groups)(const bc_chain_block *block, size_t count,
                                    const uint8_t *places, far_sums *out) {
    row_sums *sums = (row_sums *)out->by_row;
    for (size_t first = 0; first < count; first += GROUPS_AT_ONCE) {
        const size_t groups = bc_min(GROUPS_AT_ONCE, count - first);
        const uint8_t *some = places + first * FAR_PLACES_STRIDE;
        for (size_t row = 0; row < BC_TILE_ROWS; row += ROWS_ABREAST) {
            if (first == 0)
                add_groups(block->tables, some + row, groups, (const row_sums *)block->intercepts,
                           0, sums + row);
            else
                add_groups(block->tables + first, some + row, groups, sums + row, 1, sums + row);
        }
    }
    for (size_t row = 0; row < BC_TILE_ROWS; row += 8)
        for (size_t k = 0; k < BC_BLOCK_VARIABLES; k += 8)
            transpose_eight(&out->by_row[row][k], BC_BLOCK_VARIABLES, &out->by_variable[k][row],
                            FAR_SUMS_STRIDE);
}
