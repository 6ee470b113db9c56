/* A symmetric matrix times eight vectors, one in each lane. The BLAS would read a large matrix from
   memory for each vector, or spend longer on packing it than on so few. */
#include "kernel/loops.h"

enum { ROWS_ABREAST = 4 };

/* For `count` rows from the `first`. An entry below the diagonal serves its mirror image too. */
VECTOR_INLINE void add_rows(const bc_symmetric_product *job, size_t first, size_t count) {
    const size_t stride = job->stride;
    const float *rows = job->lower + first * stride;
    const eight_floats *in = (const eight_floats *)job->vectors;
    eight_floats *out = (eight_floats *)job->products;
    eight_floats own[ROWS_ABREAST], sum[ROWS_ABREAST] = {0};
    UNROLLED
    for (size_t r = 0; r < count; r++)
        own[r] = in[first + r];
    for (size_t j = 0; j < first; j++) {
        eight_floats mirrored = out[j];
        UNROLLED
        for (size_t r = 0; r < count; r++) {
            sum[r] += rows[r * stride + j] * in[j];
            mirrored += rows[r * stride + j] * own[r];
        }
        out[j] = mirrored;
    }
    UNROLLED
    for (size_t r = 0; r < count; r++) {
        UNROLLED
        for (size_t c = 0; c < count; c++)
            sum[r] += rows[first + (c < r ? r * stride + c : c * stride + r)] * own[c];
        out[first + r] = sum[r];
    }
}

void KERNEL_NAME(bc_grow_product)(const bc_symmetric_product *job, size_t from, size_t to) {
    for (; from + ROWS_ABREAST <= to; from += ROWS_ABREAST)
        add_rows(job, from, ROWS_ABREAST);
    for (; from < to; from++)
        add_rows(job, from, 1);
}
