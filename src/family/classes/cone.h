/* Latent classes whose weights move too. A class is the column √w (HEIGHT, u), where u holds its
   standardised probabilities. The columns' products then sum to the total weight, the errors of the
   means, and the correlations; and the valid columns form a convex cone. */
#ifndef BC_FAMILY_CLASSES_CONE_H
#define BC_FAMILY_CLASSES_CONE_H

#include "family/classes/fitting.h"

/* Larger, and the means count for more beside the pairs. */
#define BC_CONE_HEIGHT 2.0F

typedef struct {
    const bc_moments *target;
    size_t size, count; /* of a column, which is 1 more than the variables; and of columns */
    float *low, *high;  /* by row: the least and most that an entry can be, over the first */
} bc_cone;

/* Fills `columns`, which is by row and then class. */
bc_status bc_cone_new(bc_context *context, bc_pool *pool, const bc_moments *target,
                      const bc_classes *classes, float *columns, bc_cone *cone);

/* Moves the columns against the gradient, and then to the nearest valid ones, or nearly. */
bc_status bc_cone_move(bc_context *context, const bc_cone *cone, const float *gradient, float rate,
                       float *columns);

/* A total weight below 1 is made up by a class at the means. One above 1 is divided out, which
   shrinks the correlations. */
bc_status bc_cone_classes(bc_context *context, bc_pool *pool, const bc_cone *cone,
                          const float *columns, bc_classes *classes);

#endif
