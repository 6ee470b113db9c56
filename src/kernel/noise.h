/* Random noise in single precision, accurate in both tails. */
#ifndef BC_KERNEL_NOISE_H
#define BC_KERNEL_NOISE_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

/* A uniform number held as its distance from the nearer end of (0, 1). A float resolves only 6e-8
   next to 1; this resolves 2^-42 at both ends. */
typedef struct {
    vfloat tail; /* in (0, 1/2] */
    vint lower;  /* the number is `tail` where set, and 1 - tail elsewhere */
} vuniform;

/* The uniforms of one group of variables, for LANES rows from `row`. */
VECTOR_INLINE void group_uniforms(const bc_key *key, uint64_t row, size_t group,
                                  vuniform out[BC_GROUP]) {
    const vword zero = {0};
    vword x[4] = {lane_numbers() + (uint32_t)row, zero + (uint32_t)(row >> 32),
                  zero + (uint32_t)group, zero};
    BC_THREEFRY(x, key);
    UNROLLED
    for (int k = 0; k < BC_GROUP; k++) {
        /* The fourth word gives each variable ten more bits. */
        const vfloat coarse = to_float((vint)(x[k] & 0x7FFFFFFFU));
        const vfloat fine = to_float((vint)(x[3] >> (10 * k) & 1023U)) + 0.5F;
        out[k].tail = coarse * 0x1p-32F + fine * 0x1p-42F;
        out[k].lower = (vint)x[k] >> 31;
    }
}

/* For positive normal numbers. With x = 2^e m and m near 1, log m = 2 atanh((m - 1) / (m + 1)). */
VECTOR_INLINE vfloat logarithm(vfloat x) {
    const int32_t root_half = 0x3F3504F3;
    const vint exponent = ((vint)x - root_half) >> 23;
    const vfloat m = (vfloat)((vword)x - ((vword)exponent << 23));
    const vfloat s = (m - 1.0F) / (m + 1.0F);
    const vfloat q = s * s;
    const vfloat series = 2.0F + q * (2.0F / 3 + q * (2.0F / 5 + q * (2.0F / 7 + q * (2.0F / 9))));
    return to_float(exponent) * 0.69314718F + s * series;
}

VECTOR_INLINE vfloat negate_where(vint mask, vfloat x) {
    return (vfloat)((vword)x ^ ((vword)mask << 31));
}

VECTOR_INLINE vfloat logistic_noise(vuniform u) {
    return negate_where(u.lower, logarithm((1.0F - u.tail) / u.tail));
}

/* The normal quantile is t less a ratio of polynomials in t = sqrt(-2 log tail). They are a minimax
   fit over our range of tails, with an error of 4e-8. */
VECTOR_INLINE vfloat normal_noise(vuniform u) {
    const vfloat t = square_root(-2.0F * logarithm(u.tail));
    const vfloat above = 3.20550954F + t * (8.9871634F + t * (2.42349996F + t * 0.0831132707F));
    const vfloat below =
        1.0F + t * (5.48393756F + t * (4.41851885F + t * (0.655820682F + t * 0.0133624404F)));
    return negate_where(u.lower, t - above / below);
}

/* log(-log(1 - u)). The ratio tail / lost undoes the rounding of 1 - tail. */
VECTOR_INLINE vfloat gumbel_noise(vuniform u) {
    const vfloat rest = choose(u.lower, 1.0F - u.tail, u.tail);
    const vfloat lost = 1.0F - rest;
    const vfloat hazard = -logarithm(rest);
    const vfloat small = choose(lost > 0.0F, hazard * (u.tail / lost), u.tail);
    return logarithm(choose(u.lower, small, hazard));
}

/* Precise next to 0 only, and always below 1. */
VECTOR_INLINE vfloat uniform_noise(vuniform u) {
    return choose(u.lower, u.tail, 1.0F - choose(u.tail > 0x1p-24F, u.tail, splat(0x1p-24F)));
}

VECTOR_INLINE vfloat noise_from(bc_noise kind, vuniform u) {
    switch (kind) {
    case BC_NOISE_NORMAL:
        return normal_noise(u);
    case BC_NOISE_GUMBEL:
        return gumbel_noise(u);
    case BC_NOISE_UNIFORM:
        return uniform_noise(u);
    default:
        return logistic_noise(u);
    }
}

#endif
