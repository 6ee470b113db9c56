/* The families of long vectors. */
#ifndef BC_FAMILY_URNS_H
#define BC_FAMILY_URNS_H

#include "family/family.h"

/* The least rho that any distribution with the family's structure has. */
double bc_urns_least_rho(const bc_family *family, size_t dim, double mean);

bc_status bc_urns_ones(bc_context *context, const bc_model *model, double *chances, bool *computed);

#endif
