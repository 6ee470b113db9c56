/* The loops of the instruction set being compiled. */
#ifndef BC_KERNEL_LOOPS_H
#define BC_KERNEL_LOOPS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

/* A strip is as many vectors of rows as keep a group's sums in registers. */
enum { STRIP = 4, STRIP_ROWS = STRIP * LANES, STRIPS = BC_TILE_ROWS / STRIP_ROWS };

enum { TILE_VECTORS = BC_TILE_ROWS / LANES };

/* A row's pattern in a far group is kept as its place in the group's table, in units of 8 bytes.
   The strides keep neighbours from competing in the cache. */
enum { FAR_UNIT = 8, FAR_PLACES_STRIDE = BC_TILE_ROWS + 64, FAR_SUMS_STRIDE = BC_TILE_ROWS + 16 };

typedef struct {
    float by_row[BC_TILE_ROWS][BC_BLOCK_VARIABLES];
    float by_variable[BC_BLOCK_VARIABLES][FAR_SUMS_STRIDE];
} far_sums;

/* The intercepts, and what the first `count` groups add. */
void KERNEL_NAME(bc_sum_far_groups)(const bc_chain_block *block, size_t count,
                                    const uint8_t *places, far_sums *out);

/* The generator's rounds, on `count` vectors of counters. Each round waits for the one before, so
   the vectors go through them together. */
VECTOR_INLINE void scramble(vword x[][4], size_t count, const bc_key *key) {
    UNROLLED
    for (uint32_t round = 0; round < BC_THREEFRY_ROUNDS; round++) {
        UNROLLED
        for (size_t v = 0; v < count; v++)
            BC_THREEFRY_ROUND(x[v], key, round);
    }
}

/* The counters of a vector of positions in turn. */
VECTOR_INLINE void count_from(uint64_t position, vword x[4]) {
    x[0] = lane_numbers() + (uint32_t)position;
    x[1] = (uint32_t)(position >> 32) - (vword)(x[0] < (uint32_t)position);
    x[2] = x[3] = (vword){0};
}

/* bc_uniform_from, in each lane. Its 52 bits become those of a number from 1 to 2. */
VECTOR_INLINE void store_uniforms(vword low, vword high, double *out) {
    typedef uint64_t wide __attribute__((vector_size(LANES * 8)));
    const wide bits = __builtin_convertvector(high, wide) << 20 |
                      __builtin_convertvector(low >> 12, wide) | UINT64_C(0x3FF) << 52;
    *(vdouble *)out = (vdouble)bits - (1 - 0x1p-53);
}

/* The noise of a group's members, for each vector of rows in turn. */
void KERNEL_NAME(bc_draw_noise)(bc_noise kind, const bc_tile *tile, size_t group,
                                vfloat out[TILE_VECTORS * BC_GROUP]);

/* What that noise is made from: a word for each member, and a fourth that they share. */
typedef struct {
    vword word[TILE_VECTORS][4];
} tile_words;

void KERNEL_NAME(bc_draw_words)(const bc_tile *tile, size_t group, tile_words *out);

/* Logistic noise to within ROUGH_ERROR. False if some value lies too far out for that. */
bool KERNEL_NAME(bc_rough_logistic)(const tile_words *words, vfloat out[TILE_VECTORS * BC_GROUP]);
#define ROUGH_ERROR 6e-4F

void KERNEL_NAME(bc_uniforms)(bc_random *random, size_t count, double *out);
void KERNEL_NAME(bc_sweep_once)(bc_sweep *shared);
void KERNEL_NAME(bc_regress)(const bc_regressions *all, const bc_bits *tile,
                             const bc_regressed *out);
void KERNEL_NAME(bc_draw_mixture)(const bc_mixture *mixture, const bc_tile *tile);
void KERNEL_NAME(bc_draw_chain)(const bc_chain *chain, const bc_tile *tile);
void KERNEL_NAME(bc_draw_urns)(const bc_urns *urns, const bc_tile *tile);
void KERNEL_NAME(bc_draw_factor)(const bc_one_factor *factor, const bc_tile *tile);
void KERNEL_NAME(bc_draw_band)(const bc_band *band, const bc_tile *tile);
void KERNEL_NAME(bc_draw_shocks)(const bc_shocks *shocks, const bc_tile *tile);
void KERNEL_NAME(bc_draw_copula)(const bc_copula *copula, const bc_tile *tile);
void KERNEL_NAME(bc_predict)(const bc_pattern_run *run, const bc_word_table *tables,
                             float intercept, double *out);
void KERNEL_NAME(bc_sum_marked)(const bc_pattern_run *run, const bc_marked_sum *sum, double *out);
void KERNEL_NAME(bc_link_tails)(bc_noise link, const double *predictor, size_t count, double *out);
void KERNEL_NAME(bc_link_densities)(bc_noise link, const double *predictor, size_t count,
                                    double *out);
bc_probe_sums KERNEL_NAME(bc_probe_row)(bc_noise link, const bc_probe *probe);
size_t KERNEL_NAME(bc_weigh_children)(const bc_parents *parents, const bc_children *children,
                                      size_t first, size_t end);
void KERNEL_NAME(bc_plan_children)(const bc_children *children, const double *predictor,
                                   float threshold, size_t first, size_t end);
void KERNEL_NAME(bc_replay)(bc_noise link, const bc_replay_block *block, bc_replay_rows *rows);
void KERNEL_NAME(bc_grow_product)(const bc_symmetric_product *job, size_t from, size_t to);
void KERNEL_NAME(bc_spell_tile)(const bc_bits *tile, char separator, char *text);
void KERNEL_NAME(bc_redraw_word)(const bc_proposal *proposal, const bc_redraw *job, size_t word,
                                 void *scratch);
void KERNEL_NAME(bc_unexplained)(const bc_subsets *subsets, double *scratch, double *shares);
extern const bc_class_loops KERNEL_NAME(bc_class_loops);
extern const bc_gibbs_loops KERNEL_NAME(bc_gibbs_loops);
extern const bc_item_loops KERNEL_NAME(bc_item_loops);

#endif
