/* The last resort for a narrow target: new weights for the classes, and patterns as new classes. */
#ifndef BC_FAMILY_CLASSES_REWEIGH_H
#define BC_FAMILY_CLASSES_REWEIGH_H

#include "family/classes/fitting.h"

enum { BC_MOST_REWEIGHED_DIM = 32 };

/* The result has at most dim (dim + 1) / 2 + 1 classes, and its means are only nearly right. */
bc_status bc_classes_reweigh(bc_context *context, bc_pool *pool, const bc_class_target *target,
                             const bc_classes *classes, bool nearest, bc_classes *result);

/* For a target with no groups, a quadratic whose mean there seems to be below its value on every
   pattern: the normal of the plane between them. It is all zeros if the target was met. */
bc_status bc_classes_separate(bc_context *context, const bc_class_target *target,
                              const bc_classes *classes, double *triangle);

#endif
