/* What the loops that replay a conditionals model work on; see family/conditionals/replay.c. */
#ifndef BC_KERNEL_REPLAY_H
#define BC_KERNEL_REPLAY_H

#include "base/random.h"

enum {
    BC_REPLAY_MEMBERS = 8,
    BC_REPLAY_ROOM = 32768 + 16 /* for rows; not a power of two, which would crowd a cache */
};

/* A number for each member of a block. */
typedef struct {
    _Alignas(32) float of[BC_REPLAY_MEMBERS];
} bc_members;

/* For each member, a linear function of the marks before it. */
typedef struct {
    bc_members intercept;
    bc_members *slopes; /* by variable, up to the block's last */
} bc_linear_members;

enum { BC_REPLAY_PREDICTOR, BC_REPLAY_CONTROL, BC_REPLAY_FUNCTIONS };

/* Neighbouring variables. Each is marked where it has its rarer value. */
typedef struct {
    size_t index; /* so many blocks come before it */
    size_t members;
    bc_linear_members function[BC_REPLAY_FUNCTIONS];
    bc_members sign; /* 1 where the mark is a 1, and -1 where it is a 0 */
    bc_members lift; /* what a mark adds to a row's leverage */
} bc_replay_block;

/* Distinct patterns of the blocks so far. A row's weight is its importance over its leverage. */
typedef struct {
    bc_key key;
    size_t count;
    uint32_t *marks; /* variable j of row n is bit j % 32 of marks[j / 32 * BC_REPLAY_ROOM + n] */
    float *importance, *leverage;          /* each at least 1 */
    bc_members *room[BC_REPLAY_FUNCTIONS]; /* by row */
    /* Each member's chance of a mark less its control, weighted: summed over the rows in which a
       variable is marked, and over all rows. Only earlier variables' sums mean anything. */
    bc_members *marked, total;
} bc_replay_rows;

/* A symmetric matrix times a vector for each member. */
typedef struct {
    const float *lower; /* its lower half is read */
    size_t stride;
    const bc_members *vectors;
    bc_members *products;
} bc_symmetric_product;

#endif
