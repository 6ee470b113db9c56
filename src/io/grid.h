/* Rows of bits as a grid of bytes or of digits between separators. This is the fast way out. */
#ifndef BC_IO_GRID_H
#define BC_IO_GRID_H

#include "base/bits.h"

typedef struct {
    size_t width;          /* of a value: 1, or 2 with its separator */
    char spelled[256][16]; /* eight values */
} bc_grid;

/* A separator of 0 asks for bytes. */
void bc_grid_init(bc_grid *grid, char separator);

/* Spelling may write this far past the end of a tile's text. */
enum { BC_GRID_SLACK = 128 };

/* Spells one tile of at most BC_MAX_DIM variables. */
void bc_grid_spell(const bc_grid *grid, const bc_bits *tile, char *text);

#endif
