#include "io/grid.h"

#include <string.h>

#include "base/numbers.h"

/* The same word of several blocks of 64 rows. */
enum { ABREAST = 2 };
typedef uint64_t words __attribute__((vector_size(8 * ABREAST)));

void bc_grid_init(bc_grid *grid, char separator) {
    grid->width = separator != 0 ? 2 : 1;
    memset(grid->spelled, separator, sizeof grid->spelled);
    for (size_t byte = 0; byte < 256; byte++)
        for (size_t bit = 0; bit < 8; bit++)
            grid->spelled[byte][bit * grid->width] =
                (char)((separator ? '0' : 0) + (byte >> bit & 1));
}

/* Of 64 by 64 bits, by swapping ever smaller blocks across the diagonal. */
static void transpose(words square[64]) {
    uint64_t mask = UINT32_MAX;
#pragma GCC unroll 6
    for (size_t half = 32; half > 0; half /= 2) {
#pragma GCC unroll 32
        for (size_t k = 0; k < 32; k++) {
            const size_t low = k + (k & ~(half - 1));
            const words differ = (square[low] >> half ^ square[low + half]) & mask;
            square[low] ^= differ << half;
            square[low + half] ^= differ;
        }
        mask ^= mask << half / 2;
    }
}

/* Each row runs over into the next, which then writes over it. */
static inline void spell_rows(const bc_grid *grid, size_t width, words squares[][64], size_t rows,
                              size_t dim, char *text) {
    for (size_t row = 0; row < rows; row++, text += dim * width) {
        for (size_t first = 0; first < dim; first += 64) {
            /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the caller filled them. */
            const uint64_t bits = squares[first / 64][row % 64][row / 64];
#pragma GCC unroll 8
            for (size_t k = 0; k < 64; k += 8)
                if (k < 32 || first + k < dim)
                    memcpy(text + (first + k) * width, grid->spelled[bits >> k & 255], 8 * width);
        }
        if (width == 2)
            text[2 * dim - 1] = '\n';
    }
}

void bc_grid_spell(const bc_grid *grid, const bc_bits *tile, char *text) {
    words squares[BC_MAX_DIM / 64 + 1][64];
    for (size_t first = 0; first < tile->rows; first += (size_t)64 * ABREAST) {
        for (size_t j = 0; j < bc_divide_up(tile->dim, 64) * 64; j++) {
            memcpy(&squares[j / 64][j % 64],
                   bc_bits_column(tile, bc_min(j, tile->dim - 1)) + first / 64, sizeof(words));
            if (j % 64 == 63)
                transpose(squares[j / 64]);
        }
        const size_t rows = bc_min((size_t)64 * ABREAST, tile->rows - first);
        if (grid->width == 1)
            spell_rows(grid, 1, squares, rows, tile->dim, text + first * tile->dim);
        else
            spell_rows(grid, 2, squares, rows, tile->dim, text + first * tile->dim * 2);
    }
}
