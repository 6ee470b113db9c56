/* The way from the nearest mixture of patterns to an impossible target is the normal of a plane
   between them. That gives the coefficients of a certificate, and listing every pattern gives its
   constant. O(count⁶ + 2^count). */
#include "base/numbers.h"
#include "family/classes/reweigh.h"
#include "family/classes/start.h"
#include "reach/refute.h"

enum { CLASSES_A_VARIABLE = 4 };

bc_status bc_refute_by_projection(bc_context *context, bc_pool *pool, const bc_moments *target,
                                  const size_t *variables, size_t count, bc_certificate *best) {
    BC_SCRATCH(scratch);
    bc_moments part;
    bc_class_target varying;
    bc_classes start;
    BC_TRY(bc_moments_subset(context, &scratch, target, variables, count, &part));
    BC_TRY(bc_class_target_new(context, &scratch, &part, BC_NO_GROUPS, &varying));
    const size_t dim = varying.moments.dim;
    if (dim < 2)
        return BC_OK;
    size_t *kept = BC_NEW(&scratch, size_t, dim);
    double *normal = BC_NEW(&scratch, double, bc_triangle(dim));
    BC_TRY(bc_classes_from_moments(context, &scratch, &varying, CLASSES_A_VARIABLE * dim, &start));
    BC_TRY(bc_classes_separate(context, &varying, &start, normal));
    for (size_t k = 0; k < dim; k++)
        kept[k] = variables[varying.column[k]];
    return bc_offer_quadratic(context, pool, target, kept, normal, dim, best);
}
