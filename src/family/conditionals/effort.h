/* How many patterns a conditionals fit works on, and how closely it meets the target there. */
#ifndef BC_FAMILY_CONDITIONALS_EFFORT_H
#define BC_FAMILY_CONDITIONALS_EFFORT_H

#include "family/conditionals/newton.h"
#include "family/family.h"

typedef struct {
    size_t patterns;
    bool is_estimate; /* no cloud could hold them all */
    /* 0 unless the fit is rough: how far short a correlation may fall, for each unit of its slope.
       That keeps the noise of a small cloud from sending slopes far off. */
    double give;
} bc_effort;

bc_effort bc_usual_effort(const bc_moments *target, const bc_fit_options *options);

/* Less than that, if a correction can follow. Otherwise it has no patterns. */
bc_effort bc_rough_effort(const bc_moments *target, const bc_fit_options *options);

/* The least of any variable that is not constant. */
double bc_least_variance(const bc_moments *target);

/* Sets the aim of the next row, and what is enough for it. */
void bc_set_accuracy(const bc_effort *effort, const bc_fit_options *options, size_t dim,
                     bc_newton *newton);

#endif
