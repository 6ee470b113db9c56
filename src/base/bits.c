#include "base/bits.h"

#include "base/pace.h"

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

/* The counts of a tile's rows are held a binary digit to a word, and added with carries. */
static size_t count_tile(const bc_bits *bits, size_t tile, size_t *ones) {
    enum { MOST_DIGITS = 32 };
    uint64_t digit[BC_TILE_WORDS][MOST_DIGITS] = {{0}};
    for (size_t j = 0; j < bits->dim; j++) {
        for (size_t word = 0; word < BC_TILE_WORDS; word++) {
            uint64_t carry = bc_bits_column(bits, j)[tile * BC_TILE_WORDS + word];
            for (uint64_t *place = digit[word]; carry != 0; place++) {
                *place ^= carry;
                carry &= ~*place;
            }
        }
    }
    const size_t rows = bc_min(BC_TILE_ROWS, bits->rows - tile * BC_TILE_ROWS);
    for (size_t row = 0; row < rows; row++) {
        ones[row] = 0;
        for (size_t place = 0; bits->dim >> place != 0; place++)
            ones[row] |= (size_t)(digit[row / 64][place] >> row % 64 & 1) << place;
    }
    return rows;
}

bc_status bc_bits_count_ones(bc_context *context, const bc_bits *bits, double *counts,
                             size_t *fullest_row) {
    size_t most = 0;
    size_t fullest = 0;
    BC_TRY_EACH(context, tile, bc_divide_up(bits->rows, BC_TILE_ROWS),
                (BC_TILE_WORDS * bits->dim + BC_TILE_ROWS) * BC_COST_PASS) {
        size_t ones[BC_TILE_ROWS];
        const size_t rows = count_tile(bits, tile, ones);
        for (size_t row = 0; row < rows; row++) {
            counts[ones[row]]++;
            fullest = ones[row] > most ? tile * BC_TILE_ROWS + row : fullest;
            most = bc_max(most, ones[row]);
        }
    }
    if (fullest_row != NULL)
        *fullest_row = fullest;
    return BC_OK;
}
