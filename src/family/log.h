/* What a fit did on its way, for the report. */
#ifndef BC_FAMILY_LOG_H
#define BC_FAMILY_LOG_H

#include "base/pool.h"

/* One attempt at one row: a step of the homotopy in λ, or of the penalty ε. */
typedef struct {
    size_t variable; /* counted from 1 */
    double lambda, epsilon;
    bool accepted;
    size_t iterations;
    double residual; /* the largest distance from the step's goal, on the scale of correlations */
    double largest_coefficient;
} bc_step;

typedef struct {
    bc_pool *pool;
    bc_step *steps;
    size_t step_count, step_capacity;
    size_t patterns; /* the size of the sample that the fit rests on, or 0 if it is exact */
    bool repaired;   /* the fit found the target beyond the family */
} bc_fit_log;

/* Keeps the step, and tells the observer how it ended. */
bc_status bc_log_step(bc_context *context, bc_fit_log *log, const bc_step *step);

#endif
