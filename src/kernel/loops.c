#include "kernel/loops.h"

#include "base/numbers.h"

#if defined(BC_KERNEL_AVX512)
/* Only some processors with AVX-512 count bits a vector at a time. */
__attribute__((target("avx512vpopcntdq"))) static uint64_t
count_by_vectors(const uint64_t *a, const uint64_t *b, size_t words) {
    __m512i counts = {0};
    for (size_t k = 0; k < words; k += BC_TILE_WORDS)
        counts += _mm512_popcnt_epi64(_mm512_loadu_si512(a + k) & _mm512_loadu_si512(b + k));
    return (uint64_t)_mm512_reduce_add_epi64(counts);
}
#endif

static uint64_t count_common(const uint64_t *a, const uint64_t *b, size_t words) {
#if defined(BC_KERNEL_AVX512)
    if (__builtin_cpu_supports("avx512vpopcntdq"))
        return count_by_vectors(a, b, words);
#endif
    uint64_t count = 0;
    UNROLLED
    for (size_t k = 0; k < words; k++)
        count += (uint64_t)__builtin_popcountll(a[k] & b[k]);
    return count;
}

void KERNEL_NAME(bc_uniforms)(bc_random *random, size_t count, double *out) {
    const vword zero = {0};
    for (size_t first = 0; first < count; first += LANES) {
        const uint64_t position = random->position + first;
        const vword low = lane_numbers() + (uint32_t)position;
        const vword carry = (vword)(low < (uint32_t)position);
        vword x[4] = {low, (uint32_t)(position >> 32) - carry, zero, zero};
        UNROLLED
        for (uint32_t round = 0; round < BC_THREEFRY_ROUNDS; round++)
            BC_THREEFRY_ROUND(x, &random->key, round);
        for (size_t lane = 0; lane < bc_min(LANES, count - first); lane++)
            out[first + lane] = bc_uniform_from((uint64_t)x[1][lane] << 32 | x[0][lane]);
    }
    random->position += count;
}

static void add_scaled(double *y, double factor, const double *x, size_t count) {
    bc_add_scaled(y, factor, x, count);
}

const bc_kernel KERNEL_NAME(bc_kernel) = {
    .draw_mixture = KERNEL_NAME(bc_draw_mixture),
    .draw_urns = KERNEL_NAME(bc_draw_urns),
    .draw_factor = KERNEL_NAME(bc_draw_factor),
    .draw_band = KERNEL_NAME(bc_draw_band),
    .draw_shocks = KERNEL_NAME(bc_draw_shocks),
    .draw_chain = KERNEL_NAME(bc_draw_chain),
    .draw_copula = KERNEL_NAME(bc_draw_copula),
    .predict = KERNEL_NAME(bc_predict),
    .sum_marked = KERNEL_NAME(bc_sum_marked),
    .logistic_tails = KERNEL_NAME(bc_logistic_tails),
    .probe_logistic = KERNEL_NAME(bc_probe_logistic),
    .uniforms = KERNEL_NAME(bc_uniforms),
    .add_scaled = add_scaled,
    .count_common = count_common,
};
