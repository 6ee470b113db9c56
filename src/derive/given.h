/* Drawing rows that have given values, by discarding those that do not. */
#ifndef BC_DERIVE_GIVEN_H
#define BC_DERIVE_GIVEN_H

#include "family/family.h"

typedef struct {
    size_t count;
    const size_t *variables;
    const double *values;
} bc_given;

/* Fills `rows`, which are all zeros, until they are full or `most` have been tried. */
bc_status bc_sample_given(bc_context *context, const bc_model *model, const bc_given *given,
                          uint64_t seed, uint64_t most, bc_bits *rows, size_t *found);

#endif
