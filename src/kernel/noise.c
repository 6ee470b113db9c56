/* A group's noise for a whole tile. One value's steps each wait for the last, so every step is a
   loop of its own, in which the processor can overlap many values. */
#include "kernel/noise.h"

enum { COUNT = TILE_VECTORS * BC_GROUP };

VECTOR_INLINE void take_logarithms(vfloat x[COUNT]) {
    vreduced reduced[COUNT];
    for (size_t k = 0; k < COUNT; k++)
        reduced[k] = reduce(x[k]);
    for (size_t k = 0; k < COUNT; k++)
        x[k] = logarithm_of(reduced[k]);
}

static void fill_logistic(const vuniform u[COUNT], vfloat out[COUNT]) {
    for (size_t k = 0; k < COUNT; k++)
        out[k] = odds_against(u[k]);
    take_logarithms(out);
    for (size_t k = 0; k < COUNT; k++)
        out[k] = negate_where(u[k].lower, out[k]);
}

/* The normal quantile is t less a ratio of polynomials in t = sqrt(-2 log tail). They are a minimax
   fit over our range of tails, with an error of 4e-8. */
static void fill_normal(const vuniform u[COUNT], vfloat out[COUNT]) {
    for (size_t k = 0; k < COUNT; k++)
        out[k] = u[k].tail;
    take_logarithms(out);
    for (size_t k = 0; k < COUNT; k++)
        out[k] = square_root(-2.0F * out[k]);
    for (size_t k = 0; k < COUNT; k++) {
        const vfloat t = out[k];
        const vfloat above = 3.20550954F + t * (8.9871634F + t * (2.42349996F + t * 0.0831132707F));
        const vfloat below =
            1.0F + t * (5.48393756F + t * (4.41851885F + t * (0.655820682F + t * 0.0133624404F)));
        out[k] = negate_where(u[k].lower, t - above / below);
    }
}

/* log(-log(1 - u)). The ratio tail / lost undoes the rounding of 1 - tail. */
static void fill_gumbel(const vuniform u[COUNT], vfloat out[COUNT]) {
    for (size_t k = 0; k < COUNT; k++)
        out[k] = choose(u[k].lower, 1.0F - u[k].tail, u[k].tail);
    take_logarithms(out);
    for (size_t k = 0; k < COUNT; k++) {
        const vfloat lost = 1.0F - (1.0F - u[k].tail);
        const vfloat small = choose(lost > 0.0F, -out[k] * (u[k].tail / lost), u[k].tail);
        out[k] = choose(u[k].lower, small, -out[k]);
    }
    take_logarithms(out);
}

/* Precise next to 0 only, and always below 1. */
static void fill_uniform(const vuniform u[COUNT], vfloat out[COUNT]) {
    for (size_t k = 0; k < COUNT; k++)
        out[k] = choose(u[k].lower, u[k].tail, 1.0F - greater(u[k].tail, splat(0x1p-24F)));
}

void KERNEL_NAME(bc_draw_noise)(bc_noise kind, const bc_tile *tile, size_t group,
                                vfloat out[TILE_VECTORS * BC_GROUP]) {
    static void (*const fill[])(const vuniform *, vfloat *) = {[BC_NOISE_LOGISTIC] = fill_logistic,
                                                               [BC_NOISE_NORMAL] = fill_normal,
                                                               [BC_NOISE_GUMBEL] = fill_gumbel,
                                                               [BC_NOISE_UNIFORM] = fill_uniform};
    const bc_key key = tile->key;
    vuniform uniform[COUNT];
    for (size_t v = 0; v < TILE_VECTORS; v += STRIP)
        group_uniforms(&key, tile->first_row + v * LANES, group, uniform + v * BC_GROUP);
    fill[kind](uniform, out);
}
