/* Higham's alternating projections with Dykstra's correction are gradient steps on a shift of the
   diagonal (Malick, 2004). Barzilai and Borwein's step lengths make them few. */
#include "target/nearest_corr.h"

#include <cblas.h>
#include <string.h>

#include "base/linear.h"
#include "base/numbers.h"
#include "base/pace.h"
#include "base/pool.h"

enum { MOST_STEPS = 300 };
static const double ACCURACY = 1e-8;

typedef struct {
    size_t dim;
    double *shift, *excess, *values;
    double *root; /* its rows' outer products add up to the projection */
} search;

/* Projects matrix + diag(shift) on the semidefinite matrices. `excess` is its diagonal less 1. */
static bc_status project(bc_context *context, const double *matrix, search *at) {
    const size_t dim = at->dim;
    BC_TRY(bc_paced_copy(context, at->root, matrix, dim * dim));
    for (size_t i = 0; i < dim; i++) {
        at->root[i * dim + i] += at->shift[i];
        at->excess[i] = -1;
    }
    BC_TRY(bc_eigen(context, at->root, dim, dim, at->values));
    BC_TRY_EACH(context, k, dim, 2 * dim) {
        cblas_dscal((int)dim, sqrt(fmax(at->values[k], 0)), at->root + k * dim, 1);
        for (size_t i = 0; i < dim; i++)
            at->excess[i] += bc_square(at->root[k * dim + i]);
    }
    return BC_OK;
}

/* Scaling to a unit diagonal keeps the matrix semidefinite. */
static bc_status finish(bc_context *context, const search *at, double *matrix) {
    const size_t dim = at->dim;
    BC_TRY_EACH(context, i, dim, dim * BC_COST_PASS) {
        cblas_dscal((int)dim, 1 / sqrt(fmax(1 + at->excess[i], 1e-12)), at->root + i, (int)dim);
    }
    BC_TRY(bc_gram(context, at->root, dim, matrix));
    BC_TRY_EACH(context, i, dim, dim * BC_COST_PASS) {
        for (size_t j = 0; j <= i; j++)
            matrix[j * dim + i] = matrix[i * dim + j] =
                i == j ? 1 : bc_clamp(matrix[i * dim + j], -1, 1);
    }
    return BC_OK;
}

bc_status bc_nearest_correlation_matrix(bc_context *context, double *matrix, size_t dim) {
    BC_SCRATCH(pool);
    search at = {.dim = dim,
                 .shift = BC_NEW(&pool, double, dim),
                 .excess = BC_NEW(&pool, double, dim),
                 .values = BC_NEW(&pool, double, dim),
                 .root = BC_NEW(&pool, double, dim *dim)};
    double *before = BC_NEW(&pool, double, dim);
    double length = 1;
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(project(context, matrix, &at));
    for (int step = 0; step < MOST_STEPS && bc_largest_magnitude(at.excess, dim) > ACCURACY;
         step++) {
        BC_TRY(bc_progress(context, BC_EVENT_WORK, step, 0));
        memcpy(before, at.excess, dim * sizeof *before);
        bc_add_scaled(at.shift, -length, before, dim);
        BC_TRY(project(context, matrix, &at));
        const double old = bc_dot(before, before, dim);
        const double turned = old - bc_dot(before, at.excess, dim);
        length = turned > 0 ? bc_clamp(length * old / turned, 1, (double)dim) : 1;
    }
    return finish(context, &at, matrix);
}
