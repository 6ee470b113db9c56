/* Draws a Gaussian copula: a tile of independent normals, then their mixes against thresholds. */
#include "kernel/loops.h"

/* One normal, in each row of a strip. */
typedef struct {
    vfloat value[STRIP];
} strip_normal;

/* Each strip has `stride` normals. */
static void draw_normals(const bc_tile *tile, size_t count, size_t stride, strip_normal *normals) {
    for (size_t first = 0; first < count; first += BC_GROUP) {
        vfloat noise[TILE_VECTORS * BC_GROUP];
        KERNEL_NAME(bc_draw_noise)(BC_NOISE_NORMAL, tile, first / BC_GROUP, noise);
        for (size_t v = 0; v < TILE_VECTORS; v++) {
            UNROLLED
            for (size_t k = 0; k < BC_GROUP; k++)
                normals[v / STRIP * stride + first + k].value[v % STRIP] = noise[v * BC_GROUP + k];
        }
    }
}

VECTOR_INLINE void draw_strip(const bc_copula_group *group, const strip_normal *normals, size_t row,
                              const bc_bits *out) {
    vfloat mix[STRIP * BC_GROUP] = {0};
    for (size_t j = 0; j < group->normals; j++) {
        UNROLLED
        for (size_t k = 0; k < STRIP * BC_GROUP; k++)
            mix[k] += group->loadings[j * BC_GROUP + k % BC_GROUP] * normals[j].value[k / BC_GROUP];
    }
    uint64_t ones[BC_GROUP] = {0};
    UNROLLED
    for (size_t k = 0; k < STRIP * BC_GROUP; k++)
        ones[k % BC_GROUP] |= mask_bits(mix[k] < group->threshold[k % BC_GROUP])
                              << (k / BC_GROUP * LANES);
    for (size_t k = 0; k < group->members; k++) {
        uint64_t *word = bc_bits_column(out, group->column[k]) + row / 64;
        *word = (row % 64 > 0 ? *word : 0) | ones[k] << (row % 64);
    }
}

/* A strip's normals stay in the nearest cache while every group mixes them. */
void KERNEL_NAME(bc_draw_copula)(const bc_copula *copula, const bc_tile *tile) {
    const size_t stride = copula->rank + BC_GROUP;
    const bc_bits out = tile->out;
    strip_normal *normals = tile->scratch;
    draw_normals(tile, copula->rank, stride, normals);
    for (size_t strip = 0; strip < STRIPS; strip++)
        for (size_t index = 0; index < copula->group_count; index++)
            draw_strip(&copula->groups[index], normals + strip * stride, strip * STRIP_ROWS, &out);
}
