/* Draws latent classes, on one random byte a value. The byte is compared with the leading byte of
   the probability, and only a tie, one time in 256, takes more bits. The members of a group share
   one random number, and each takes its own stretch of (0, 1).

   A row's class gives its leading bytes side by side, and the rows are stored by column. So the
   bytes of a tile are transposed, BC_MIXTURE_BLOCK variables at a time. */
#include <string.h>

#include "base/numbers.h"
#include "kernel/loops.h"

/* The last word of the generator's counter keeps its uses apart; 0 is for choosing classes. */
enum { USE_LEADING = 1, USE_TIE = 2 };

enum { COUNTERS = BC_TILE_ROWS / 16, COUNTER_VECTORS = COUNTERS / LANES };

/* Bytes are held with their top bit flipped, since vectors compare them as signed. */
typedef union {
    int8_t byte[BC_TILE_ROWS];
    vword words[4][COUNTER_VECTORS];
} tile_bytes;

static void choose_classes(const bc_alias *classes, const bc_tile *tile,
                           uint32_t chosen[BC_TILE_ROWS]) {
    double uniform[BC_TILE_ROWS];
    KERNEL_NAME(bc_uniforms)(&(bc_random){tile->key, tile->first_row}, BC_TILE_ROWS, uniform);
    for (size_t row = 0; row < BC_TILE_ROWS; row++) {
        const size_t first = bc_below_from(uniform[row], classes->size);
        const double rest = uniform[row] * (double)classes->size - (double)first;
        const uint32_t stands = rest < classes->keep[first] ? UINT32_MAX : 0;
        chosen[row] = (stands & (uint32_t)first) | (~stands & classes->other[first]);
    }
}

VECTOR_INLINE void random_bytes(const bc_tile *tile, size_t place, tile_bytes *out) {
    const vword zero = {0};
    const bc_key key = tile->key;
    vword x[COUNTER_VECTORS][4];
    UNROLLED
    for (uint32_t v = 0; v < COUNTER_VECTORS; v++) {
        x[v][0] = lane_numbers() + (uint32_t)tile->first_row + v * LANES;
        x[v][1] = zero + (uint32_t)(tile->first_row >> 32);
        x[v][2] = zero + (uint32_t)place;
        x[v][3] = zero + USE_LEADING;
    }
    UNROLLED
    for (uint32_t round = 0; round < BC_THREEFRY_ROUNDS; round++) {
        UNROLLED
        for (int v = 0; v < COUNTER_VECTORS; v++)
            BC_THREEFRY_ROUND(x[v], &key, round);
    }
    UNROLLED
    for (int v = 0; v < COUNTER_VECTORS; v++) {
        UNROLLED
        for (int word = 0; word < 4; word++)
            out->words[word][v] = in_little_endian(x[v][word]);
    }
}

static bool wins_tie(const bc_mixture *mixture, const bc_tile *tile, size_t row, size_t class,
                     size_t place) {
    const double scaled = 256 * bc_mixture_bound(mixture, class, place);
    const double rest = scaled - (double)bc_leading_byte(scaled);
    const uint64_t position = tile->first_row + row;
    uint32_t x[4] = {(uint32_t)position, (uint32_t)(position >> 32),
                     (uint32_t)mixture->first[place], USE_TIE};
    bc_threefry(x, &tile->key);
    return bc_uniform_from((uint64_t)x[1] << 32 | x[0]) < rest;
}

/* Marks the rows whose random number is below the bound of their class at this place. */
VECTOR_INLINE void mark_below(const bc_mixture *mixture, const bc_tile *tile,
                              const uint32_t *chosen, size_t place, const tile_bytes *random,
                              const tile_bytes *leading, uint64_t below[BC_TILE_WORDS]) {
    uint64_t tied[BC_TILE_WORDS];
    uint32_t words_with_ties = 0;
    UNROLLED
    for (uint32_t word = 0; word < BC_TILE_WORDS; word++) {
        compare_bytes(random->byte + 64 * word, leading->byte + 64 * word, &below[word],
                      &tied[word]);
        words_with_ties |= (uint32_t)(tied[word] != 0) << word;
    }
    while (words_with_ties != 0) {
        const size_t word = (size_t)__builtin_ctz(words_with_ties);
        const size_t row = 64 * word + (size_t)__builtin_ctzll(tied[word]);
        below[word] |= (uint64_t)wins_tie(mixture, tile, row, chosen[row], place) << row % 64;
        tied[word] &= tied[word] - 1;
        words_with_ties &= ~((uint32_t)(tied[word] == 0) << word);
    }
}

void KERNEL_NAME(bc_draw_mixture)(const bc_mixture *mixture, const bc_tile *tile) {
    uint32_t chosen[BC_TILE_ROWS];
    tile_bytes leading[BC_MIXTURE_BLOCK];
    tile_bytes random = {0};
    uint64_t taken[BC_TILE_WORDS] = {0}; /* the rows that earlier members of the group have */
    choose_classes(&mixture->classes, tile, chosen);
    for (size_t place = 0; place < mixture->dim; place++) {
        if (place % BC_MIXTURE_BLOCK == 0)
            gather_columns(mixture->leading + place * mixture->classes.size, chosen, BC_TILE_ROWS,
                           (int8_t *)leading);
        if (mixture->first[place] == place) {
            random_bytes(tile, place, &random);
            memset(taken, 0, sizeof taken);
        }
        uint64_t below[BC_TILE_WORDS];
        mark_below(mixture, tile, chosen, place, &random, &leading[place % BC_MIXTURE_BLOCK],
                   below);
        uint64_t *column = bc_bits_column(&tile->out, mixture->column[place]);
        for (size_t word = 0; word < BC_TILE_WORDS; word++) {
            column[word] = below[word] & ~taken[word];
            taken[word] = below[word];
        }
    }
}
