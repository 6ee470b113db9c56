/* The errors of sparse classes, and the prices that press on those that least squares would leave.
 */
#ifndef BC_FAMILY_CLASSES_PRICES_H
#define BC_FAMILY_CLASSES_PRICES_H

#include "family/classes/course.h"
#include "family/classes/sparse.h"
#include "family/classes/sums.h"
#include "family/classes/total.h"

typedef struct {
    const bc_class_target *target;
    bc_sparse_classes *sparse;
    bc_class_sums sums; /* if the target has them */
    bc_class_total total;
    float *direction; /* of the total, or zeros */
    float *excess;    /* by variable: the share by which it is taken as scaled down */
    float *errors;    /* by pair, in correlations */
    double worst;     /* of the pairs that are judged */

    float *on_judged; /* by pair that is judged */
    float *on_pairs;  /* the same, by pair of variables; like the errors, they are not turned */
    float *on_cells;  /* by pair, on those that should have an empty cell */
    float *on_means;
    double on_weight, on_total;
    float kept;          /* the share of a price that outlasts the sweep */
    double weight_shift; /* while the prices are in the residuals */
} bc_prices;

/* All are 0 at first. */
bc_status bc_prices_new(bc_context *context, bc_pool *pool, const bc_course *course,
                        bc_sparse_classes *sparse, bc_prices *prices);

/* Puts them into the classes' residuals, and takes them out again. */
bc_status bc_prices_add(bc_context *context, bc_prices *prices);
bc_status bc_prices_remove(bc_context *context, bc_prices *prices);

/* Finds the errors of the classes as they are, or as they would be with no mean too large. */
bc_status bc_prices_review(bc_context *context, bc_prices *prices, bool is_scaled);

/* After a review of the classes as they are. An error within the band has no lasting price. */
bc_status bc_prices_raise(bc_context *context, bc_prices *prices, size_t sweeps, double band);

#endif
