/* Walker's alias method: a draw from any finite distribution by one look-up. */
#ifndef BC_BASE_ALIAS_H
#define BC_BASE_ALIAS_H

#include <stdint.h>

#include "base/pool.h"

typedef struct {
    size_t size;
    double *keep;    /* the chance that an outcome drawn uniformly stands ... */
    uint32_t *other; /* ... and what takes its place otherwise */
} bc_alias;

/* The probabilities sum to 1. O(size). */
bc_status bc_alias_new(bc_context *context, bc_pool *pool, const double *probabilities, size_t size,
                       bc_alias *alias);

#endif
