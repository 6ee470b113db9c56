/* Making a model of any family. */
#ifndef BC_FAMILY_MODEL_H
#define BC_FAMILY_MODEL_H

#include "family/family.h"

size_t bc_parameter_count(const bc_family *family);

size_t bc_parameter_length(const bc_model *model, bc_shape shape);

/* Their probabilities then take at most a gibibyte. */
static inline size_t bc_most_classes(size_t dim) {
    return ((size_t)1 << 27) / (dim < 128 ? 128 : dim);
}

/* A model whose parameters are all zero. Fill them in, then prepare it. */
bc_status bc_model_new(bc_context *context, bc_pool *pool, const bc_family *family, size_t dim,
                       bc_model *model);

/* Gives the model so many classes, whose parameters are all zero. A new model has none. */
bc_status bc_model_set_classes(bc_context *context, bc_model *model, size_t classes);

/* The same for the lags of a series. */
bc_status bc_model_set_lags(bc_context *context, bc_model *model, size_t lags);

/* Checks the parameters, and readies the model for every other operation. */
bc_status bc_model_prepare(bc_context *context, bc_model *model);

#endif
