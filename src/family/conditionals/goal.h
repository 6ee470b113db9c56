/* What a row should aim for on the cloud, and where it should start. */
#ifndef BC_FAMILY_CONDITIONALS_GOAL_H
#define BC_FAMILY_CONDITIONALS_GOAL_H

#include "family/conditionals/known.h"
#include "family/conditionals/row.h"
#include "target/moments.h"

/* The goal for λ times the correlations `corr`. On a thinned cloud it carries the noise that the
   cloud shows for a linear variable with the correlations λ·`expected`: a control variate. */
bc_status bc_goal_set(bc_row *row, const bc_known *known, const double *corr,
                      const double *expected, double lambda);

/* Sets the row's centre and spread, as `bc_goal_set` does too. */
void bc_goal_guess_curvature(const bc_row *row, const double *corr, double lambda);

/* Independence, with the right mean. */
void bc_goal_start_independent(bc_row *row);

/* A guess at what meets the goal, which was set for these correlations. */
bc_status bc_goal_start_near(bc_row *row, const bc_known *known, const double *corr);

/* A pair on a bound has an empty cell. This empties those cells at the start, with saturated
   coefficients, and keeps the cloud's noise from asking for anything else in them. */
bc_status bc_goal_honour_bounds(bc_row *row, const bc_moments *target);

#endif
