/* The probabilities of patterns under a model. */
#ifndef BC_FAMILY_MASS_H
#define BC_FAMILY_MASS_H

#include "family/family.h"

typedef struct {
    const bc_model *model;
    double *scratch; /* a share for each thread, or for each estimate under way */
    size_t share;
    struct bc_estimate *estimates;
    /* Where a mass is costly and the patterns are few, each is worked out once. */
    bc_mass *remembered;
    bool *known;
} bc_weigher;

bc_status bc_weigher_new(bc_context *context, bc_pool *pool, const bc_model *model,
                         bc_weigher *weigher);

/* The mass of each row, with progress. O(rows dim²) for a conditionals model. */
bc_status bc_weigh(bc_context *context, const bc_weigher *weigher, const bc_bits *rows,
                   bc_mass *masses);

/* The mass of one pattern, which has a 0 or 1 for each variable. */
bc_status bc_weigh_pattern(bc_context *context, const bc_weigher *weigher, const uint8_t *pattern,
                           bc_mass *mass);

/* bc_weigh, for a single use. */
bc_status bc_masses(bc_context *context, const bc_model *model, const bc_bits *rows,
                    bc_mass *masses);

/* Every pattern's probability. */
bc_status bc_tabulate(bc_context *context, bc_pool *pool, const bc_model *model,
                      bc_distribution *table);

#endif
