/* Solves a row: by damped Newton steps while its Hessian is cheap, and by L-BFGS beyond that. */
#ifndef BC_FAMILY_CONDITIONALS_NEWTON_H
#define BC_FAMILY_CONDITIONALS_NEWTON_H

#include "family/conditionals/known.h"
#include "family/conditionals/row.h"

enum { BC_NEWTON_MEMORY = 12 };

typedef struct {
    bc_row *row;
    const bc_known *known;
    double aim;    /* a gradient this small ends the search */
    double enough; /* and one this small counts as solved, if it will not fall further */
    double *hessian, *factor;
    bool has_factor;
    double *moves, *turns; /* recent changes of θ and of the gradient, in a ring */
    size_t remembered;
    double *best, *spare;
} bc_newton;

typedef enum { BC_SOLVED, BC_OUT_OF_REACH, BC_STALLED } bc_solution_kind;

typedef struct {
    bc_solution_kind kind;
    size_t iterations;
} bc_solution;

bc_status bc_newton_new(bc_context *context, bc_pool *pool, bc_row *row, const bc_known *known,
                        bc_newton *newton);

/* Starts from the row's θ, and leaves the row evaluated. `event` describes the attempt. */
bc_status bc_newton_solve(bc_newton *newton, bc_event event, bc_solution *solution);

#endif
