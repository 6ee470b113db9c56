/* Fits one row: the homotopy in λ, and the repairs for a row that is out of reach. */
#ifndef BC_FAMILY_CONDITIONALS_HOMOTOPY_H
#define BC_FAMILY_CONDITIONALS_HOMOTOPY_H

#include "family/conditionals/cuts.h"
#include "family/conditionals/newton.h"
#include "family/family.h"

typedef struct {
    bc_newton *newton;
    const bc_cuts *cuts;
    const bc_moments *target; /* in the order of the rows */
    const bc_fit_options *options;
    bc_fit_log *log;
    double give;         /* see effort.h */
    double ridge;        /* the penalty ε that the options ask for, or 0 */
    const double *start; /* the row's coefficients in an earlier model, or NULL */
    bc_event event;      /* describes the row */
    double *accepted;    /* θ at the last step that was */
    double *attained;    /* the row's correlations, on return */
} bc_homotopy;

/* Leaves the row evaluated at its result. The variable is not constant. */
bc_status bc_homotopy_fit_row(bc_homotopy *homotopy);

#endif
