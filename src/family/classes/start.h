/* The classes that a fit starts from. */
#ifndef BC_FAMILY_CLASSES_START_H
#define BC_FAMILY_CLASSES_START_H

#include "family/classes/fitting.h"
#include "family/classes/rows.h"

bc_status bc_classes_from_moments(bc_context *context, bc_pool *pool, const bc_class_target *target,
                                  size_t count, bc_classes *classes);

bc_status bc_classes_from_data(bc_context *context, bc_pool *pool, const bc_class_target *target,
                               const bc_distinct_rows *data, size_t most, bc_classes *classes);

/* The fitted classes with `share` of the weight, and with the rest a class for each row, which is
   that row. The rows have no errors, so this share of the fitted ones' errors is left. */
bc_status bc_classes_with_rows(bc_context *context, bc_pool *pool, const bc_class_target *target,
                               const bc_distinct_rows *data, const bc_classes *fitted, double share,
                               bc_classes *classes);

#endif
