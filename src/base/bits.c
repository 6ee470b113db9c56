#include "base/bits.h"

#include "base/numbers.h"

bc_bits bc_bits_new(bc_pool *pool, size_t rows, size_t dim) {
    /* An odd number of cache lines keeps the columns out of each other's cache sets. */
    const size_t stride = (bc_divide_up(rows, BC_TILE_ROWS) | 1) * BC_TILE_WORDS;
    uint64_t *words = bc_pool_take(pool, stride, dim * sizeof *words);
    return (bc_bits){.rows = rows, .dim = dim, .stride = stride, .words = words};
}

bc_bits bc_bits_part(const bc_bits *bits, size_t first, size_t rows) {
    bc_bits part = *bits;
    part.words += first / 64;
    part.rows = bc_min(rows, bits->rows - first);
    return part;
}

void bc_bits_trim(bc_bits *bits) {
    const size_t end = bc_divide_up(bits->rows, BC_TILE_ROWS) * BC_TILE_WORDS;
    for (size_t variable = 0; variable < bits->dim; variable++) {
        uint64_t keep = ((uint64_t)1 << (bits->rows % 64)) - 1;
        for (size_t word = bits->rows / 64; word < end; word++, keep = 0)
            bc_bits_column(bits, variable)[word] &= keep;
    }
}
