/* The passes over a cloud's patterns as each splits into two children, one pattern a lane. */
#include "base/numbers.h"
#include "kernel/loops.h"

typedef float half_floats __attribute__((vector_size(LANES * 2), aligned(4)));

VECTOR_INLINE half_doubles keep_where(half_masks mask, half_doubles x) {
    return (half_doubles)(mask & (half_masks)x);
}

size_t KERNEL_NAME(bc_weigh_children)(const bc_parents *parents, const bc_children *children,
                                      size_t first, size_t end) {
    const bc_parents from = *parents;
    const bc_children to = *children;
    half_masks counted = {0};
    half_doubles place = {0};
    for (size_t lane = 0; lane < HALF_LANES; lane++)
        place[lane] = (double)(first + lane);
    for (size_t n = first; n < end; n += HALF_LANES, place += HALF_LANES) {
        const half_doubles tail = *(const half_doubles *)(from.tail + n);
        const half_masks one_is_rare =
            (half_masks)(*(const half_doubles *)(from.predictor + n) < 0);
        UNROLLED
        for (size_t k = 0; k < 2; k++) {
            const half_masks is_rare = k == 1 ? one_is_rare : ~one_is_rare;
            const half_doubles weight =
                *(const half_doubles *)(from.weight + n) *
                (keep_where(is_rare, tail) + keep_where(~is_rare, 1 - tail));
            const half_doubles leverage =
                *(const half_doubles *)(from.leverage + n) + from.added_leverage[k];
            const half_masks counts =
                (half_masks)(weight > from.negligible) & (half_masks)(place < (double)end);
            *(half_doubles *)(to.weight[k] + n) = keep_where(counts, weight);
            *(half_floats *)(to.importance[k] + n) =
                __builtin_convertvector(keep_where(counts, weight * leverage), half_floats);
            counted -= counts;
        }
    }
    size_t count = 0;
    for (size_t lane = 0; lane < HALF_LANES; lane++)
        count += (size_t)counted[lane];
    return count;
}

VECTOR_INLINE vint to_whole(vfloat x) {
    return __builtin_convertvector(x, vint);
}

VECTOR_INLINE vint least(vint a, vint b) {
    return (a & (a < b)) | (b & (a >= b));
}

void KERNEL_NAME(bc_plan_children)(const bc_children *children, const double *predictor,
                                   float threshold, size_t first, size_t end) {
    const bc_children to = *children;
    for (size_t n = first; n < end; n += LANES) {
        vint chance[2];
        UNROLLED
        for (size_t k = 0; k < 2; k++) {
            const vfloat share = lesser(*(const vfloat *)(to.importance[k] + n), splat(threshold));
            chance[k] = to_whole(share / threshold * (float)BC_CERTAIN + 0.5F);
        }
        /* The chances of keeping the 1 alone, and the 0 alone. */
        const vfloat one = to_float(least(chance[1], BC_CERTAIN - chance[0]));
        const vfloat zero = to_float(least(chance[0], BC_CERTAIN - chance[1]));
        const vfloat stratum = narrow(predictor + n) * (float)BC_STRATA_PER_UNIT + 0.5F * BC_STRATA;
        *(vword *)(to.expected + n) = (vword)chance[0] + (vword)chance[1];
        *(vint *)(to.one + n) = to_whole(one / (one + zero + 0x1p-60F) * (float)BC_CERTAIN);
        *(vint *)(to.stratum + n) =
            to_whole(lesser(greater(stratum, splat(0)), splat(BC_STRATA - 1)));
    }
}
