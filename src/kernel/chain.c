/* Draws a conditionals model: one row a lane, one group of variables at a time. Logistic noise is
   first taken roughly, which settles nearly every value as the true noise would. A strip with a
   close call is decided again by the true noise, so the rows are the same as if it were always
   used. */
#include "kernel/noise.h"

/* One group's values in each row of a strip, as numbers below BC_GROUP_PATTERNS. */
typedef struct {
    vint pattern[STRIP];
} strip_patterns;

/* The tile's scratch. */
typedef struct {
    far_sums *far;
    strip_patterns *patterns; /* by strip, then group */
    uint8_t *places;          /* by group, then row; see loops.h */
} memory;

/* With 16 lanes, a look-up by lane is as quick. */
enum { USES_FAR_TABLES = LANES < 16 };

/* `start` has each member's sums over the groups before `first`, or is NULL if there are none. */
VECTOR_INLINE void sum_earlier_groups(const bc_group *group, const float *start,
                                      const strip_patterns *earlier, size_t first, size_t count,
                                      vfloat predictor[STRIP][BC_GROUP]) {
    UNROLLED
    for (size_t k = 0; k < STRIP * BC_GROUP; k++)
        predictor[k / BC_GROUP][k % BC_GROUP] =
            start != NULL ? ((const vfloat *)(start + k % BC_GROUP * FAR_SUMS_STRIDE))[k / BC_GROUP]
                          : splat(group->intercept[k % BC_GROUP]);
    for (size_t g = first; g < count; g++) {
        UNROLLED
        for (int k = 0; k < STRIP * BC_GROUP; k++)
            predictor[k / BC_GROUP][k % BC_GROUP] +=
                look_up(group->tables[g].sum[k % BC_GROUP], earlier[g].pattern[k / BC_GROUP]);
    }
}

VECTOR_INLINE void add_within(const bc_group *group, int k, vint one, vfloat predictor[BC_GROUP]) {
    UNROLLED
    for (int later = k + 1; later < BC_GROUP; later++)
        predictor[later] += (vfloat)(one & (vint)splat(group->within[later][k]));
}

/* Settles the group's members in turn, for the LANES rows from `row` of a strip. `coarse` is NULL
   unless the group has a coarse part. */
VECTOR_INLINE vint decide(const bc_group *group, vfloat predictor[BC_GROUP], vfloat *coarse,
                          const vfloat noise[BC_GROUP], size_t row, vfloat *closest,
                          uint64_t ones[BC_GROUP]) {
    vint pattern = {0};
    UNROLLED
    for (int k = 0; k < BC_GROUP; k++) {
        const vfloat whole = coarse != NULL ? coarse[k] + predictor[k] : predictor[k];
        const vint one = noise[k] < whole;
        *closest = lesser(*closest, (vfloat)((vint)(noise[k] - whole) & INT32_MAX));
        add_within(group, k, one, predictor);
        if (coarse != NULL)
            add_within(group->coarse, k, one, coarse);
        pattern |= one & (1 << k);
        ones[k] |= mask_bits(one) << row;
    }
    return pattern;
}

VECTOR_INLINE void note_places(const strip_patterns *drawn, uint8_t *places) {
    vint place[STRIP];
    UNROLLED
    for (size_t v = 0; v < STRIP; v++)
        place[v] = drawn->pattern[v] * (int32_t)(BC_BLOCK_VARIABLES * sizeof(float) / FAR_UNIT);
    store_bytes(place, places);
}

/* Returns whether some value was a close call. */
VECTOR_INLINE bool draw_strip(const bc_chain *chain, const memory *kept, size_t index, size_t strip,
                              bool split, bool has_far, const vfloat *noise,
                              uint64_t ones[BC_GROUP]) {
    const bc_group *group = &chain->groups[index];
    const size_t parents = index - group->first_parent;
    const size_t in_block = index % BC_BLOCK_GROUPS;
    strip_patterns *patterns = kept->patterns + strip * chain->group_count;
    const strip_patterns *earlier = patterns + group->first_parent;
    const float *start = &kept->far->by_variable[in_block * BC_GROUP][strip * STRIP_ROWS];
    vfloat predictor[STRIP][BC_GROUP];
    vfloat coarse[STRIP][BC_GROUP];
    vfloat closest = splat(1);
    if (split)
        sum_earlier_groups(group->coarse, NULL, earlier, 0, parents, coarse);
    sum_earlier_groups(group, has_far ? start : NULL, earlier, has_far ? index - in_block : 0,
                       parents, predictor);
    ones[0] = ones[1] = ones[2] = 0;
    UNROLLED
    for (size_t v = 0; v < STRIP; v++)
        patterns[index].pattern[v] = decide(group, predictor[v], split ? coarse[v] : NULL,
                                            noise + v * BC_GROUP, v * LANES, &closest, ones);
    if (USES_FAR_TABLES)
        note_places(&patterns[index],
                    kept->places + index * FAR_PLACES_STRIDE + strip * STRIP_ROWS);
    return mask_bits(closest < ROUGH_ERROR) != 0;
}

static void refine_strip(const tile_words *random, size_t strip, vfloat *noise) {
    for (size_t k = 0; k < STRIP * BC_GROUP; k++)
        noise[k] = logistic_noise(
            member_uniform(random->word[strip * STRIP + k / BC_GROUP], k % BC_GROUP));
}

/* Returns whether the noise is rough. If so, `random` has what it was made from. */
static bool draw_noise(const bc_chain *chain, const bc_tile *tile, size_t index, tile_words *random,
                       vfloat *noise) {
    if (chain->noise == BC_NOISE_LOGISTIC) {
        KERNEL_NAME(bc_draw_words)(tile, index, random);
        if (KERNEL_NAME(bc_rough_logistic)(random, noise))
            return true;
    }
    KERNEL_NAME(bc_draw_noise)(chain->noise, tile, index, noise);
    return false;
}

VECTOR_INLINE void draw_group(const bc_chain *chain, const bc_tile *tile, const memory *kept,
                              size_t index, bool split, bool has_far) {
    const bc_group *group = &chain->groups[index];
    uint64_t words[BC_GROUP][BC_TILE_WORDS] = {{0}};
    vfloat noise[TILE_VECTORS * BC_GROUP];
    tile_words random;
    const bool is_rough = draw_noise(chain, tile, index, &random, noise);
    for (size_t strip = 0; strip < STRIPS; strip++) {
        vfloat *own = noise + strip * STRIP * BC_GROUP;
        uint64_t ones[BC_GROUP];
        for (bool may_refine = is_rough;
             draw_strip(chain, kept, index, strip, split, has_far, own, ones) && may_refine;
             may_refine = false)
            refine_strip(&random, strip, own);
        UNROLLED
        for (size_t k = 0; k < BC_GROUP; k++)
            words[k][strip * STRIP_ROWS / 64] |= ones[k] << strip * STRIP_ROWS % 64;
    }
    for (size_t k = 0; k < group->members; k++)
        for (size_t w = 0; w < BC_TILE_WORDS; w++)
            bc_bits_column(&tile->out, group->column[k])[w] =
                group->flipped[k] ? ~words[k][w] : words[k][w];
}

void KERNEL_NAME(bc_draw_chain)(const bc_chain *chain, const bc_tile *tile) {
    far_sums *far = tile->scratch;
    strip_patterns *patterns = (strip_patterns *)(far + 1);
    const memory kept = {far, patterns, (uint8_t *)(patterns + STRIPS * chain->group_count)};
    for (size_t index = 0; index < chain->group_count; index++) {
        const size_t block = index / BC_BLOCK_GROUPS;
        const bool has_far =
            USES_FAR_TABLES && chain->blocks != NULL && chain->blocks[block].tables != NULL;
        if (has_far && index % BC_BLOCK_GROUPS == 0)
            KERNEL_NAME(bc_sum_far_groups)(&chain->blocks[block], index, kept.places, far);
        if (has_far)
            draw_group(chain, tile, &kept, index, false, true);
        else if (chain->groups[index].coarse != NULL)
            draw_group(chain, tile, &kept, index, true, false);
        else
            draw_group(chain, tile, &kept, index, false, false);
    }
}
