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
    tile_words words;
    vuniform uniform[COUNT];
    KERNEL_NAME(bc_draw_words)(tile, group, &words);
    for (size_t v = 0; v < TILE_VECTORS; v++) {
        UNROLLED
        for (size_t k = 0; k < BC_GROUP; k++)
            uniform[v * BC_GROUP + k] = member_uniform(words.word[v], k);
    }
    fill[kind](uniform, out);
}

/* A float's bits, read as a whole number, are its logarithm but for a hump within each octave. This
   cubic is the hump's minimax fit, with an error of 4.5e-4. */
VECTOR_INLINE vfloat rough_logarithm(vfloat x) {
    const vfloat m = (vfloat)(((vint)x & 0x007FFFFF) | 0x3F800000);
    const vfloat rest = to_float((vint)x) * (0x1p-23F * 0.69314718F) + -88.8293176F;
    return rest + m * (1.41948083F + m * (-0.729102989F + m * 0.109689746F));
}

/* It leaves out a uniform's last ten bits. From LEAST_WORD on, they move the noise by less than
   6.2e-5, and rounding adds 2e-5. */
bool KERNEL_NAME(bc_rough_logistic)(const tile_words *words, vfloat out[TILE_VECTORS * BC_GROUP]) {
    enum { LEAST_WORD = 1 << 14 };
    vfloat least = splat(LEAST_WORD);
    for (size_t v = 0; v < TILE_VECTORS; v++) {
        UNROLLED
        for (size_t k = 0; k < BC_GROUP; k++) {
            const vfloat tail = to_float((vint)(words->word[v][k] & INT32_MAX));
            least = lesser(least, tail);
            out[v * BC_GROUP + k] = (0x1p32F - tail) / tail;
        }
    }
    for (size_t v = 0; v < TILE_VECTORS; v++) {
        UNROLLED
        for (size_t k = 0; k < BC_GROUP; k++) {
            const vfloat size = rough_logarithm(out[v * BC_GROUP + k]);
            out[v * BC_GROUP + k] = (vfloat)((vword)size ^ (words->word[v][k] & 1U << 31));
        }
    }
    return mask_bits(least < (float)LEAST_WORD) == 0;
}
