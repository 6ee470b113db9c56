/* Latent classes: a row takes class k with chance weights[k], and then each variable is 1 with its
   own probability in that class. The variables are independent within a class, except that at most
   one of a group is 1. */
#ifndef BC_FAMILY_CLASSES_CLASSES_H
#define BC_FAMILY_CLASSES_CLASSES_H

#include "family/family.h"

enum { BC_CLASSES_WEIGHTS, BC_CLASSES_PROBABILITIES, BC_CLASSES_GROUPS };

/* A sum of probabilities may be this far off, from rounding. */
#define BC_CLASSES_SLACK 1e-9

static inline double *bc_class_probabilities(const bc_model *model, size_t class) {
    return model->parameter[BC_CLASSES_PROBABILITIES] + class * model->dim;
}

/* Whether a group, or a lone variable, ends at this place of a model's `prepared`. */
static inline bool bc_mixture_ends_at(const bc_mixture *mixture, size_t place) {
    return place + 1 == mixture->dim || mixture->first[place + 1] != mixture->first[place];
}

double bc_classes_tolerance(size_t dim);

bc_status bc_classes_fit(bc_context *context, const bc_moments *target,
                         const bc_fit_options *options, bc_model *model, bc_fit_log *log);

bc_status bc_classes_prepare(bc_context *context, bc_model *model);

/* O(classes dim) at worst. */
bc_mass bc_classes_mass(const bc_model *model, const uint8_t *pattern, double *scratch);

#endif
