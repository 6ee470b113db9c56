/* Draws a conditionals model: one row a lane, one group of variables at a time. */
#include "kernel/loops.h"

/* One group's values in each row of a strip, as numbers below BC_GROUP_PATTERNS. */
typedef struct {
    vint pattern[STRIP];
} strip_patterns;

VECTOR_INLINE void sum_earlier_groups(const bc_group *group, const strip_patterns *earlier,
                                      size_t count, vfloat predictor[STRIP][BC_GROUP]) {
    UNROLLED
    for (int k = 0; k < STRIP * BC_GROUP; k++)
        predictor[k / BC_GROUP][k % BC_GROUP] = splat(group->intercept[k % BC_GROUP]);
    for (size_t g = 0; g < count; g++) {
        UNROLLED
        for (int k = 0; k < STRIP * BC_GROUP; k++)
            predictor[k / BC_GROUP][k % BC_GROUP] +=
                look_up(group->tables[g].sum[k % BC_GROUP], earlier[g].pattern[k / BC_GROUP]);
    }
}

VECTOR_INLINE void add_within(const bc_group *group, int k, vint one, vfloat predictor[BC_GROUP]) {
    UNROLLED
    for (int later = k + 1; later < BC_GROUP; later++)
        predictor[later] += choose(one, splat(group->within[later][k]), splat(0));
}

/* Settles the group's members in turn, for the LANES rows from `row` of the tile. `coarse` is NULL
   unless the group has a coarse part. */
VECTOR_INLINE vint decide(const bc_group *group, vfloat predictor[BC_GROUP], vfloat *coarse,
                          const vfloat noise[BC_GROUP], size_t row,
                          uint64_t words[BC_GROUP][BC_TILE_WORDS]) {
    vint pattern = {0};
    UNROLLED
    for (int k = 0; k < BC_GROUP; k++) {
        const vint one = noise[k] < (coarse != NULL ? coarse[k] + predictor[k] : predictor[k]);
        add_within(group, k, one, predictor);
        if (coarse != NULL)
            add_within(group->coarse, k, one, coarse);
        pattern |= one & (1 << k);
        words[k][row / 64] |= mask_bits(one) << (row % 64);
    }
    return pattern;
}

VECTOR_INLINE void draw_group(const bc_chain *chain, const bc_tile *tile, size_t index,
                              bool split) {
    const bc_group *group = &chain->groups[index];
    const size_t parents = index - group->first_parent;
    uint64_t words[BC_GROUP][BC_TILE_WORDS] = {{0}};
    vfloat noise[TILE_VECTORS * BC_GROUP];
    KERNEL_NAME(bc_draw_noise)(chain->noise, tile, index, noise);
    for (size_t strip = 0; strip < STRIPS; strip++) {
        strip_patterns *patterns = (strip_patterns *)tile->scratch + strip * chain->group_count;
        vfloat predictor[STRIP][BC_GROUP];
        vfloat coarse[STRIP][BC_GROUP];
        if (split)
            sum_earlier_groups(group->coarse, patterns + group->first_parent, parents, coarse);
        sum_earlier_groups(group, patterns + group->first_parent, parents, predictor);
        UNROLLED
        for (size_t v = 0; v < STRIP; v++)
            patterns[index].pattern[v] = decide(group, predictor[v], split ? coarse[v] : NULL,
                                                noise + (strip * STRIP + v) * BC_GROUP,
                                                strip * STRIP_ROWS + v * LANES, words);
    }
    for (size_t k = 0; k < group->members; k++)
        for (size_t w = 0; w < BC_TILE_WORDS; w++)
            bc_bits_column(&tile->out, group->column[k])[w] =
                group->flipped[k] ? ~words[k][w] : words[k][w];
}

void KERNEL_NAME(bc_draw_chain)(const bc_chain *chain, const bc_tile *tile) {
    for (size_t index = 0; index < chain->group_count; index++) {
        if (chain->groups[index].coarse != NULL)
            draw_group(chain, tile, index, true);
        else
            draw_group(chain, tile, index, false);
    }
}
