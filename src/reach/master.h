/* The part of the linear program that GLPK holds.

   It works on y, the pattern with each variable of mean above 1/2 flipped, which keeps the columns
   sparse. Its rows say that the mixture has total 1, and the means and cross-moments of λ times the
   correlations. Row 0 is the total, and the others follow in the order of a triangle.

   Each row is divided by the most that it can be. Each pattern's column is divided by its size, a
   sum of its entries in which the pairs, being many, have a small part. So rare events are held to
   the same relative accuracy as common ones. */
#ifndef BC_REACH_MASTER_H
#define BC_REACH_MASTER_H

#include <glpk.h>
#include <stdint.h>

#include "reach/program.h"

enum { BC_MASTER_ROWS = BC_PROGRAM_TRIANGLE + 1, BC_NO_PAIR = BC_PROGRAM_TRIANGLE };

/* GLPK counts columns from 1. The pair's column frees one correlation from the target's, and that
   of independence makes λ = 0 feasible from the start. */
enum { BC_LAMBDA_COLUMN = 1, BC_PAIR_COLUMN, BC_INDEPENDENCE_COLUMN, BC_FIRST_PATTERN_COLUMN };

typedef struct {
    bc_context *context;
    const bc_moments *target;
    glp_prob *problem;
    size_t rows;
    size_t free_pair;                  /* its place in a triangle, or BC_NO_PAIR */
    double mean[BC_MAX_PROGRAM_DIM];   /* of y */
    double scale[BC_PROGRAM_TRIANGLE]; /* of each row but the first; 0 with a constant */
    double part[BC_MASTER_ROWS];       /* of each row in a pattern's size */
    double unit;                       /* the λ column is divided by this, its largest entry */
} bc_master;

typedef bc_status (*bc_master_job)(bc_master *master, void *client);

/* Runs `job` on a fresh program that maximises λ. An error inside GLPK, which would abort, ends the
   job by a long jump, so the job holds no memory of its own. */
bc_status bc_master_run(bc_context *context, const bc_moments *target, size_t free_pair,
                        bc_master_job job, void *client);

/* The change in the row of a pair, j < i, for a change of 1 in its correlation. */
double bc_master_slope(const bc_master *master, size_t i, size_t j);

void bc_master_add_pattern(bc_master *master, uint32_t pattern);

/* To the optimum over the columns that it has. */
bc_status bc_master_solve(bc_master *master);

/* Drops the least promising columns, once there are enough of them to slow the solver. */
void bc_master_prune(bc_master *master);

/* What a pattern costs at these prices of the rows: prices[0] plus this quadratic in y. */
void bc_master_cost(const bc_master *master, const double *prices, double *triangle);

/* The same quadratic in the variables as given, but for a constant. */
void bc_master_unflip(const bc_master *master, double *triangle);

#endif
