/* Between correlations and latent ones, for all the pairs of a wide target at once. */
#ifndef BC_TARGET_TETRACHORIC_H
#define BC_TARGET_TETRACHORIC_H

#include "target/moments.h"

enum { BC_TETRACHORIC_TERMS = 224 };

typedef struct {
    const bc_moments *moments;
    double *terms; /* by variable; NULL for a target too narrow to be worth them */
} bc_tetrachoric;

/* Those of one variable, which is not constant. */
void bc_tetrachoric_terms(double mean, double *terms);

/* It needs the means alone, and keeps the pointer. */
bc_status bc_tetrachoric_new(bc_context *context, bc_pool *pool, const bc_moments *moments,
                             bc_tetrachoric *series);

/* False where the series is slow or inaccurate, and an integral must serve. */
bool bc_tetrachoric_corr(const bc_tetrachoric *series, size_t i, size_t j, double latent,
                         double *corr);

/* As bc_latent, which it falls back on. */
double bc_tetrachoric_latent(const bc_tetrachoric *series, size_t i, size_t j);

#endif
