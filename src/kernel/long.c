/* Draws long vectors that need no matrix: one row a lane, one variable after another. */
#include <string.h>

#include "base/numbers.h"
#include "kernel/noise.h"

static size_t vectors_of(const bc_tile *tile) {
    return bc_divide_up(tile->out.rows, LANES);
}

VECTOR_INLINE void mark(uint64_t words[BC_TILE_WORDS], size_t vector, vint ones) {
    words[vector * LANES / 64] |= mask_bits(ones) << (vector * LANES % 64);
}

void KERNEL_NAME(bc_draw_factor)(const bc_one_factor *factor, const bc_tile *tile) {
    const size_t dim = tile->out.dim;
    vfloat common[TILE_VECTORS * BC_GROUP];
    vfloat own[TILE_VECTORS * BC_GROUP];
    /* The group after the last variable's is free for the factor. */
    KERNEL_NAME(bc_draw_noise)(BC_NOISE_NORMAL, tile, dim / BC_GROUP + 1, common);
    for (size_t i = 0; i < dim; i++) {
        uint64_t words[BC_TILE_WORDS] = {0};
        if (i % BC_GROUP == 0)
            KERNEL_NAME(bc_draw_noise)(BC_NOISE_NORMAL, tile, i / BC_GROUP, own);
        for (size_t v = 0; v < TILE_VECTORS; v++)
            mark(words, v,
                 factor->loading * common[v * BC_GROUP] +
                         factor->rest * own[v * BC_GROUP + i % BC_GROUP] <
                     factor->thresholds[i]);
        memcpy(bc_bits_column(&tile->out, i), words, sizeof words);
    }
}

/* The last normals lie in a ring in the scratch. */
void KERNEL_NAME(bc_draw_band)(const bc_band *band, const bc_tile *tile) {
    const size_t vectors = vectors_of(tile);
    const size_t slots = band->width + 1;
    vfloat *ring = tile->scratch;
    vfloat fresh[TILE_VECTORS * BC_GROUP];
    for (size_t i = 0; i < tile->out.dim; i++) {
        const float *weights = bc_band_row(band, i);
        vfloat mix[TILE_VECTORS];
        uint64_t words[BC_TILE_WORDS] = {0};
        if (i % BC_GROUP == 0)
            KERNEL_NAME(bc_draw_noise)(BC_NOISE_NORMAL, tile, i / BC_GROUP, fresh);
        for (size_t v = 0; v < vectors; v++) {
            ring[i % slots * vectors + v] = fresh[v * BC_GROUP + i % BC_GROUP];
            mix[v] = splat(0);
        }
        for (size_t lag = 0; lag <= bc_min(i, band->width); lag++) {
            const size_t count = weights[lag] != 0 ? vectors : 0;
            for (size_t v = 0; v < count; v++)
                mix[v] += weights[lag] * ring[(i - lag) % slots * vectors + v];
        }
        for (size_t v = 0; v < vectors; v++)
            mark(words, v, mix[v] < band->thresholds[i]);
        memcpy(bc_bits_column(&tile->out, i), words, sizeof words);
    }
}

/* The rows in which each shock of a group comes. */
VECTOR_INLINE void draw_group(const bc_shocks *shocks, const bc_tile *tile, size_t group,
                              uint64_t came[BC_GROUP][BC_TILE_WORDS]) {
    const bc_shock *first = shocks->list + group * BC_GROUP;
    memset(came, 0, BC_GROUP * sizeof *came);
    for (size_t strip = 0; strip < vectors_of(tile); strip += STRIP) {
        vuniform uniform[STRIP * BC_GROUP];
        group_uniforms(&tile->key, tile->first_row + strip * LANES, group, uniform);
        UNROLLED
        for (size_t n = 0; n < STRIP * BC_GROUP; n++) {
            const bc_shock *shock = first + n % BC_GROUP;
            const vuniform u = uniform[n];
            mark(came[n % BC_GROUP], strip + n / BC_GROUP,
                 (u.lower & (u.tail < shock->chance)) | (~u.lower & (u.tail > shock->against)));
        }
    }
}

VECTOR_INLINE void strike(uint64_t *column, const uint64_t came[BC_TILE_WORDS]) {
    for (size_t word = 0; word < BC_TILE_WORDS; word++)
        column[word] |= came[word];
}

void KERNEL_NAME(bc_draw_shocks)(const bc_shocks *shocks, const bc_tile *tile) {
    uint64_t came[BC_GROUP][BC_TILE_WORDS] = {{0}};
    for (size_t i = 0; i < tile->out.dim; i++)
        memset(bc_bits_column(&tile->out, i), 0, sizeof came[0]);
    for (size_t i = 0; i < tile->out.dim; i++) {
        uint64_t *column = bc_bits_column(&tile->out, i);
        for (size_t k = shocks->first[i]; k < shocks->first[i + 1]; k++) {
            if (k % BC_GROUP == 0)
                draw_group(shocks, tile, k / BC_GROUP, came);
            strike(column, came[k % BC_GROUP]);
            for (uint32_t rest = shocks->list[k].later; rest != 0; rest &= rest - 1)
                strike(bc_bits_column(&tile->out, i + shocks->lags[__builtin_ctz(rest)]),
                       came[k % BC_GROUP]);
        }
        for (size_t word = 0; shocks->give_zeros && word < BC_TILE_WORDS; word++)
            column[word] = ~column[word];
    }
}
