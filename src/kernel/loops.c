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

#if defined(BC_KERNEL_AVX2) || defined(BC_KERNEL_AVX512)
/* In each of four words, by a table of nibbles (Muła, Kurz and Lemire, 2018). */
VECTOR_INLINE __m256i count_bits(__m256i x) {
    const __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15);
    const __m256i low = _mm256_shuffle_epi8(table, x & nibble);
    const __m256i high = _mm256_shuffle_epi8(table, _mm256_srli_epi16(x, 4) & nibble);
    return _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256());
}

/* Adds a and b to the sum in each bit's place, and returns the carries. */
VECTOR_INLINE __m256i add_bits(__m256i *sum, __m256i a, __m256i b) {
    const __m256i odd = a ^ b;
    const __m256i carries = (a & b) | (odd & *sum);
    *sum ^= odd;
    return carries;
}

enum { ROUND_WORDS = 32 };

/* Eight vectors are added up bit by bit, so that only the eights are counted each time. */
static uint64_t count_by_rounds(const uint64_t *a, const uint64_t *b, size_t rounds) {
    const __m256i_u *x = (const __m256i_u *)a;
    const __m256i_u *y = (const __m256i_u *)b;
    __m256i ones = {0}, twos = {0}, fours = {0}, eights = {0};
    for (size_t round = 0; round < rounds; round++, x += 8, y += 8) {
        __m256i carried[2];
        UNROLLED
        for (size_t k = 0; k < 8; k += 4) {
            const __m256i first = add_bits(&ones, x[k] & y[k], x[k + 1] & y[k + 1]);
            const __m256i second = add_bits(&ones, x[k + 2] & y[k + 2], x[k + 3] & y[k + 3]);
            carried[k / 4] = add_bits(&twos, first, second);
        }
        eights += count_bits(add_bits(&fours, carried[0], carried[1]));
    }
    const __m256i total =
        (eights << 3) + (count_bits(fours) << 2) + (count_bits(twos) << 1) + count_bits(ones);
    return (uint64_t)(total[0] + total[1] + total[2] + total[3]);
}
#endif

static uint64_t count_common(const uint64_t *a, const uint64_t *b, size_t words) {
#if defined(BC_KERNEL_AVX512)
    if (__builtin_cpu_supports("avx512vpopcntdq"))
        return count_by_vectors(a, b, words);
#endif
    uint64_t count = 0;
    size_t done = 0;
#if defined(BC_KERNEL_AVX2) || defined(BC_KERNEL_AVX512)
    done = words / ROUND_WORDS * ROUND_WORDS;
    count = done > 0 ? count_by_rounds(a, b, done / ROUND_WORDS) : 0;
#endif
    UNROLLED
    for (size_t k = done; k < words; k++)
        count += (uint64_t)__builtin_popcountll(a[k] & b[k]);
    return count;
}

static void find_neighbours(const bc_packed_rows *own, size_t row, const bc_packed_rows *rows,
                            bc_neighbours *found) {
    const uint64_t *wanted = own->words + bc_packed_place(own, row, 0);
    bc_neighbours so_far = *found;
    for (size_t first = 0; first < rows->count; first += BC_ABREAST) {
        const uint64_t *group = rows->words + first * rows->length;
        size_t distance[BC_ABREAST] = {0};
        for (size_t at = 0; at < rows->length * BC_ABREAST; at += BC_ABREAST) {
            UNROLLED
            for (size_t k = 0; k < BC_ABREAST; k++)
                distance[k] += (size_t)__builtin_popcountll(wanted[at] ^ group[at + k]);
        }
        UNROLLED
        for (size_t k = 0; k < BC_ABREAST; k++) {
            if (distance[k] >= so_far.nearest_different || first + k >= rows->count)
                continue;
            if (distance[k] == 0)
                so_far.equal++;
            else
                so_far.nearest_different = distance[k];
        }
    }
    *found = so_far;
}

void KERNEL_NAME(bc_uniforms)(bc_random *random, size_t count, double *out) {
    enum { ABREAST = 2, AT_ONCE = ABREAST * LANES };
    const bc_key key = random->key;
    for (size_t first = 0; first < count; first += AT_ONCE) {
        const uint64_t position = random->position + first;
        vword x[ABREAST][4];
        double last[AT_ONCE];
        double *to = first + AT_ONCE <= count ? out + first : last;
        UNROLLED
        for (uint32_t v = 0; v < ABREAST; v++)
            count_from(position + (uint64_t)v * LANES, x[v]);
        scramble(x, ABREAST, &key);
        UNROLLED
        for (size_t v = 0; v < ABREAST; v++)
            store_uniforms(x[v][0], x[v][1], to + v * LANES);
        if (to == last)
            memcpy(out + first, last, (count - first) * sizeof *out);
    }
    random->position += count;
}

static void add_scaled(double *y, double factor, const double *x, size_t count) {
    size_t k = 0;
#pragma GCC unroll 4
    for (; k + HALF_LANES <= count; k += HALF_LANES)
        *(half_doubles *)(y + k) += factor * *(const half_doubles *)(x + k);
    for (; k < count; k++)
        y[k] += factor * x[k];
}

/* Four rows of sums, two registers wide. */
VECTOR_INLINE void add_product_tile(const bc_panel *panel, size_t a, size_t b, double *sums) {
    half_doubles tile[8];
    UNROLLED
    for (size_t k = 0; k < 8; k++)
        tile[k] = ((const half_doubles *)(sums + (a + k / 2) * panel->stride + b))[k % 2];
    for (size_t t = 0; t < panel->depth; t++) {
        const double *row = panel->rows + t * panel->stride;
        UNROLLED
        for (size_t k = 0; k < 8; k++)
            tile[k] += row[a + k / 2] * ((const half_doubles *)(row + b))[k % 2];
    }
    UNROLLED
    for (size_t k = 0; k < 8; k++)
        ((half_doubles *)(sums + (a + k / 2) * panel->stride + b))[k % 2] = tile[k];
}

static void add_products(const bc_panel *panel, size_t top, size_t left, size_t right,
                         double *sums) {
    const bc_panel own = *panel;
    for (size_t a = top; a < right; a += 4)
        for (size_t b = bc_max(left, a / LANES * LANES); b < right; b += LANES)
            add_product_tile(&own, a, b, sums);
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
    .link_tails = KERNEL_NAME(bc_link_tails),
    .link_densities = KERNEL_NAME(bc_link_densities),
    .probe = KERNEL_NAME(bc_probe_row),
    .weigh_children = KERNEL_NAME(bc_weigh_children),
    .plan_children = KERNEL_NAME(bc_plan_children),
    .replay = KERNEL_NAME(bc_replay),
    .grow_product = KERNEL_NAME(bc_grow_product),
    .classes = &KERNEL_NAME(bc_class_loops),
    .items = &KERNEL_NAME(bc_item_loops),
    .gibbs = &KERNEL_NAME(bc_gibbs_loops),
    .spell_tile = KERNEL_NAME(bc_spell_tile),
    .uniforms = KERNEL_NAME(bc_uniforms),
    .sweep = KERNEL_NAME(bc_sweep_once),
    .regress = KERNEL_NAME(bc_regress),
    .add_scaled = add_scaled,
    .add_products = add_products,
    .count_common = count_common,
    .find_neighbours = find_neighbours,
    .redraw = KERNEL_NAME(bc_redraw_word),
    .unexplained = KERNEL_NAME(bc_unexplained),
};
