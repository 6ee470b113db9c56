/* Making a model of any family. */
#ifndef BC_FAMILY_MODEL_H
#define BC_FAMILY_MODEL_H

#include "family/family.h"

size_t bc_parameter_count(const bc_family *family);

size_t bc_parameter_length(bc_shape shape, size_t dim);

/* A model whose parameters are all zero. Fill them in, then prepare it. */
bc_status bc_model_new(bc_context *context, bc_pool *pool, const bc_family *family, size_t dim,
                       bc_model *model);

/* Checks the parameters, and readies the model for every other operation. */
bc_status bc_model_prepare(bc_context *context, bc_model *model);

#endif
