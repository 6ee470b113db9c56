/* Rows of bits as a grid of bytes, or of digits between separators. The bits are stored by column,
   so they are first transposed, 64 by 64. */
#include <string.h>

#include "base/numbers.h"
#include "kernel/loops.h"

/* The same word of several blocks of 64 rows. */
enum { ABREAST = LANES < 8 ? 2 : 4 };
typedef uint64_t words __attribute__((vector_size(8 * ABREAST)));

/* Three stages of the transposition, among eight words that lie `step` apart. */
VECTOR_INLINE void swap_blocks(words *square, size_t step, uint64_t mask) {
    words x[8];
    UNROLLED
    for (size_t k = 0; k < 8; k++)
        x[k] = square[k * step];
    UNROLLED
    for (size_t half = 4; half > 0; half /= 2) {
        UNROLLED
        for (size_t k = 0; k < 4; k++) {
            const size_t low = k + (k & ~(half - 1));
            const words differ = (x[low] >> half * step ^ x[low + half]) & mask;
            x[low] ^= differ << half * step;
            x[low + half] ^= differ;
        }
        mask ^= mask << half * step / 2;
    }
    UNROLLED
    for (size_t k = 0; k < 8; k++)
        square[k * step] = x[k];
}

/* By swapping ever smaller blocks across the diagonal. */
static void transpose(words square[64]) {
    for (size_t k = 0; k < 8; k++)
        swap_blocks(square + k, 8, UINT32_MAX);
    for (size_t k = 0; k < 64; k += 8)
        swap_blocks(square + k, 1, 0x0F0F0F0F0F0F0F0FU);
}

/* Each row runs over into the next, which then writes over it. */
VECTOR_INLINE void spell_rows(char separator, size_t width, words squares[][64], size_t rows,
                              size_t dim, char *text) {
    for (size_t row = 0; row < rows; row++, text += dim * width) {
        for (size_t first = 0; first < dim; first += 64) {
            const char *bits = (const char *)&squares[first / 64][row % 64] + row / 64 * 8;
            UNROLLED
            for (size_t k = 0; k < 64; k += SPELLED_BYTES / width)
                if (first + k < dim)
                    spell_bits(bits, k, width, separator, text + (first + k) * width);
        }
        if (width == 2)
            text[2 * dim - 1] = '\n';
    }
}

void KERNEL_NAME(bc_spell_tile)(const bc_bits *tile, char separator, char *text) {
    words squares[BC_MAX_DIM / 64 + 1][64];
    const bc_bits bits = *tile;
    for (size_t first = 0; first < bits.rows; first += (size_t)64 * ABREAST) {
        for (size_t square = 0; square < bc_divide_up(bits.dim, 64); square++) {
            for (size_t j = 0; j < 64; j++)
                memcpy(&squares[square][j],
                       bc_bits_column(&bits, bc_min(64 * square + j, bits.dim - 1)) + first / 64,
                       sizeof(words));
            transpose(squares[square]);
        }
        const size_t rows = bc_min((size_t)64 * ABREAST, bits.rows - first);
        if (separator == 0)
            spell_rows(0, 1, squares, rows, bits.dim, text + first * bits.dim);
        else
            spell_rows(separator, 2, squares, rows, bits.dim, text + first * bits.dim * 2);
    }
}
