/* The links' probabilities and densities in single precision, each accurate in its own tail down to
   about 1e-26. */
#ifndef BC_KERNEL_LINKS_H
#define BC_KERNEL_LINKS_H

#include "kernel/loops.h"

/* With x = k log 2 + r, it is 2^k times Taylor's series in r. It is cut off at |x| = 60. */
VECTOR_INLINE vfloat exponential(vfloat x) {
    const float rounder = 0x1.8p23F; /* added to a small number, it leaves a whole one */
    x = lesser(greater(x, splat(-60)), splat(60));
    const vfloat shifted = x * 1.44269504F + rounder;
    const vfloat k = shifted - rounder;
    const vfloat r = (x - k * 0.693359375F) + k * 2.12194440e-4F;
    const vfloat high = 1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720));
    const vfloat series = 1.0F + r * (1.0F + r * (1.0F / 2 + r * (1.0F / 6 + r * high)));
    return (vfloat)((vword)series + ((vword)shifted << 23));
}

/* The tail is exp(-x²/2) times a polynomial in t, fitted by least squares for |x| up to 11, with a
   relative error of 1.2e-7. */
VECTOR_INLINE vfloat normal_below(vfloat x) {
    const vfloat size = lesser(greater(x, -x), splat(11));
    const vfloat t = 1.0F / (1.0F + 0.3F * size);
    const vfloat high =
        -0.0662319919F + t * (0.219768498F + t * (-0.164894503F + t * 0.0375043849F));
    const vfloat series =
        0.119605554F + t * (0.121103516F + t * (0.0978034301F + t * (0.135341142F + t * high)));
    const vfloat tail = t * series * exponential(-0.5F * size * size);
    return choose(x < 0.0F, tail, 1.0F - tail);
}

/* Of a 1 where `sign` is 1, and of a 0 where it is -1. */
VECTOR_INLINE vfloat gumbel_chance(vfloat predictor, vfloat sign) {
    const vfloat rate = exponential(predictor);
    const vfloat none = exponential(-rate);
    const vfloat r = lesser(rate, splat(0.25F));
    const vfloat high = 1.0F / 24 - r * (1.0F / 120 - r * (1.0F / 720));
    const vfloat some = r * (1.0F - r * (1.0F / 2 - r * (1.0F / 6 - r * high)));
    return choose(sign < 0.0F, none, choose(rate < 0.25F, some, 1.0F - none));
}

/* The same for any link. */
VECTOR_INLINE vfloat link_chance(bc_noise link, vfloat predictor, vfloat sign) {
    if (link == BC_NOISE_GUMBEL)
        return gumbel_chance(predictor, sign);
    if (link == BC_NOISE_NORMAL)
        return normal_below(sign * predictor);
    return 1.0F / (1.0F + exponential(-sign * predictor));
}

enum { MOST_CHANCES = 512 };

/* 2^x, in fewer steps than `exponential`, to a relative 1e-7. It is cut off at |x| = 87. */
VECTOR_INLINE vfloat power_of_two(vfloat x) {
    const float rounder = 0x1.8p23F;
    x = lesser(greater(x, splat(-87)), splat(87));
    const vfloat shifted = x + rounder, r = x - (shifted - rounder), square = r * r;
    const vfloat low = 1.0F + r * 0.693146978F, middle = 0.240222421F + r * 0.0555073374F;
    const vfloat series = low + square * (middle + square * (0.00967151266F + r * 0.00132647269F));
    return (vfloat)((vword)series + ((vword)shifted << 23));
}

/* Of at most so many predictors. One value's steps each wait for the last, so the division has a
   loop of its own, in which the processor can overlap many. */
VECTOR_INLINE void link_chances(bc_noise link, const vfloat *predictor, size_t vectors, float sign,
                                vfloat *chance) {
    if (link != BC_NOISE_LOGISTIC) {
        for (size_t v = 0; v < vectors; v++)
            chance[v] = link_chance(link, predictor[v], splat(sign));
        return;
    }
    for (size_t v = 0; v < vectors; v++)
        chance[v] = power_of_two(-1.44269504F * sign * predictor[v]);
    for (size_t v = 0; v < vectors; v++)
        chance[v] = 1.0F / (1.0F + chance[v]);
}

VECTOR_INLINE vfloat link_density(bc_noise link, vfloat predictor) {
    if (link == BC_NOISE_GUMBEL)
        return exponential(predictor - exponential(predictor));
    if (link == BC_NOISE_NORMAL)
        return 0.398942280F * exponential(-0.5F * predictor * predictor);
    const vfloat odds = exponential(lesser(predictor, -predictor));
    return odds / ((1.0F + odds) * (1.0F + odds));
}

#endif
