/* Latent classes that have as large a multiple of a target's correlations as they can, up to 1. */
#ifndef BC_FAMILY_CLASSES_STRETCH_H
#define BC_FAMILY_CLASSES_STRETCH_H

#include "family/classes/fitting.h"

/* The target must have no groups. The result's means are only nearly right. */
bc_status bc_classes_stretch(bc_context *context, bc_pool *pool, const bc_class_target *target,
                             const bc_classes *start, size_t steps, bc_classes *result);

#endif
