/* The sums of cloud.h for a rounded cloud, through the vector loops. */
#ifndef BC_FAMILY_CONDITIONALS_ROUNDED_SUMS_H
#define BC_FAMILY_CONDITIONALS_ROUNDED_SUMS_H

#include "family/conditionals/cloud.h"

bc_status bc_rounded_predict(bc_context *context, const bc_cloud *cloud, const double *coefficients,
                             double *out);

bc_status bc_rounded_totals(bc_context *context, const bc_cloud *cloud, const double *value,
                            double *out);

bc_status bc_rounded_gram(bc_context *context, const bc_cloud *cloud, const double *value,
                          double *out);

#endif
