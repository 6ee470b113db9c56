/* Threefry-4x32 with 13 rounds (Salmon, Moraes, Dror and Shaw, 2011): a keyed bijection of a
   128-bit counter. It only adds, rotates and xors, so one definition serves scalars and vectors. */
#ifndef BC_BASE_THREEFRY_H
#define BC_BASE_THREEFRY_H

#include <stdint.h>

/* Each use of a seed has its own stream. The values are part of the seed guarantee. */
typedef enum {
    BC_STREAM_ROWS = 0,
    BC_STREAM_MEASURE = 1,
    BC_STREAM_CLOUD = 2,
    BC_STREAM_LATTICE = 3,
    BC_STREAM_TARGET = 4,
    BC_STREAM_CHAIN = 5,
    BC_STREAM_EFFECTS = 6,
    BC_STREAM_CLUSTERS = 7,
    BC_STREAM_COLUMN = 8,
    BC_STREAM_COUNTS = 9
} bc_stream;

typedef struct {
    uint32_t word[5]; /* four of key, and their parity */
} bc_key;

static inline bc_key bc_key_of(uint64_t seed, bc_stream stream) {
    const uint32_t low = (uint32_t)seed;
    const uint32_t high = (uint32_t)(seed >> 32);
    return (bc_key){{low, high, stream, 0, 0x1BD11BDAU ^ low ^ high ^ stream}};
}

/* One of many independent keys for the same use. */
static inline bc_key bc_key_branch(bc_key key, uint32_t branch) {
    key.word[3] ^= branch;
    key.word[4] ^= branch;
    return key;
}

#define BC_THREEFRY_MIX(a, b, turn) ((a) += (b), (b) = ((b) << (turn) | (b) >> (32 - (turn))) ^ (a))

#define BC_THREEFRY_EVEN(x, r, s)                                                                  \
    (BC_THREEFRY_MIX((x)[0], (x)[1], r), BC_THREEFRY_MIX((x)[2], (x)[3], s))

#define BC_THREEFRY_ODD(x, r, s)                                                                   \
    (BC_THREEFRY_MIX((x)[0], (x)[3], r), BC_THREEFRY_MIX((x)[2], (x)[1], s))

#define BC_THREEFRY_INJECT(x, key, n)                                                              \
    ((x)[0] += (key)->word[(n) % 5], (x)[1] += (key)->word[((n) + 1) % 5],                         \
     (x)[2] += (key)->word[((n) + 2) % 5], (x)[3] += (key)->word[((n) + 3) % 5] + (n))

/* Replaces the counter x[0..3] with its random image. */
#define BC_THREEFRY(x, key)                                                                        \
    (BC_THREEFRY_INJECT(x, key, 0U), BC_THREEFRY_EVEN(x, 10, 26), BC_THREEFRY_ODD(x, 11, 21),      \
     BC_THREEFRY_EVEN(x, 13, 27), BC_THREEFRY_ODD(x, 23, 5), BC_THREEFRY_INJECT(x, key, 1U),       \
     BC_THREEFRY_EVEN(x, 6, 20), BC_THREEFRY_ODD(x, 17, 11), BC_THREEFRY_EVEN(x, 25, 10),          \
     BC_THREEFRY_ODD(x, 18, 20), BC_THREEFRY_INJECT(x, key, 2U), BC_THREEFRY_EVEN(x, 10, 26),      \
     BC_THREEFRY_ODD(x, 11, 21), BC_THREEFRY_EVEN(x, 13, 27), BC_THREEFRY_ODD(x, 23, 5),           \
     BC_THREEFRY_INJECT(x, key, 3U), BC_THREEFRY_EVEN(x, 6, 20))

#endif
