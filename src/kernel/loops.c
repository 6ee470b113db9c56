#include "kernel/loops.h"

static uint64_t count_common(const uint64_t *a, const uint64_t *b, size_t words) {
    uint64_t count = 0;
    UNROLLED
    for (size_t k = 0; k < words; k++)
        count += (uint64_t)__builtin_popcountll(a[k] & b[k]);
    return count;
}

const bc_kernel KERNEL_NAME(bc_kernel) = {
    .draw_urns = KERNEL_NAME(bc_draw_urns),
    .draw_chain = KERNEL_NAME(bc_draw_chain),
    .draw_copula = KERNEL_NAME(bc_draw_copula),
    .predict = KERNEL_NAME(bc_predict),
    .sum_marked = KERNEL_NAME(bc_sum_marked),
    .logistic_tails = KERNEL_NAME(bc_logistic_tails),
    .probe_logistic = KERNEL_NAME(bc_probe_logistic),
    .count_common = count_common,
};
