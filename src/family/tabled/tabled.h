/* What the families that hold every pattern's probability share. They draw by Walker's alias
   method: one look-up a row. */
#ifndef BC_FAMILY_TABLED_TABLED_H
#define BC_FAMILY_TABLED_TABLED_H

#include "family/family.h"

/* A model's `prepared`. */
typedef struct {
    bc_distribution table;
    double log_normaliser; /* for a family that has one */
    bc_alias alias;
} bc_tabled;

/* Sets `prepared`, with a table of zeros. Fill it in, then finish. */
bc_status bc_tabled_start(bc_context *context, bc_model *model, bc_tabled **tabled);
bc_status bc_tabled_finish(bc_context *context, const bc_model *model, bc_tabled *tabled);

void bc_tabled_draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile);
bc_mass bc_tabled_mass(const bc_model *model, const uint8_t *pattern, double *scratch);
bc_status bc_tabled_moments(bc_context *context, const bc_model *model, bc_moments *moments,
                            bool *computed);
bc_status bc_tabled_tabulate(bc_context *context, const bc_model *model, bc_distribution *table);

#define BC_TABLED_SHARED                                                                           \
    .max_fit_dim = BC_MAX_TABLE_DIM, .draw = bc_tabled_draw, .moments = bc_tabled_moments,         \
    .tabulate = bc_tabled_tabulate

#endif
