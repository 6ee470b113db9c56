/* The part of the linear program that GLPK holds.

   It works on y, the pattern with each variable of mean above 1/2 flipped, which keeps the columns
   sparse. Its rows say that the mixture has total 1, that E y_i / m_i = 1, and that the
   cross-moments over sd_i sd_j are those of λ times the correlations. Row 0 is the total, and the
   others follow in the order of a triangle. */
#ifndef BC_REACH_MASTER_H
#define BC_REACH_MASTER_H

#include <glpk.h>
#include <stdint.h>

#include "reach/program.h"

enum { BC_MASTER_ROWS = BC_PROGRAM_TRIANGLE + 1 };

/* GLPK counts columns from 1. The pair's column frees one correlation from the target's, and that
   of independence makes λ = 0 feasible from the start. */
enum { BC_LAMBDA_COLUMN = 1, BC_PAIR_COLUMN, BC_INDEPENDENCE_COLUMN, BC_FIRST_PATTERN_COLUMN };

typedef struct {
    bc_context *context;
    const bc_moments *target;
    glp_prob *problem;
    size_t rows;
    double mean[BC_MAX_PROGRAM_DIM];   /* of y */
    double scale[BC_PROGRAM_TRIANGLE]; /* of each row but the first; 0 with a constant */
    double unit; /* the λ column is the correlations over this, their largest */
} bc_master;

typedef bc_status (*bc_master_job)(bc_master *master, void *client);

/* Runs `job` on a fresh program that maximises λ. An error inside GLPK, which would abort, ends the
   job by a long jump, so the job holds no memory of its own. */
bc_status bc_master_run(bc_context *context, const bc_moments *target, bc_master_job job,
                        void *client);

/* What the flips do to a pair's correlation: 1 or -1. */
double bc_master_sign(const bc_master *master, size_t i, size_t j);

void bc_master_add_pattern(bc_master *master, uint32_t pattern);

/* To the optimum over the columns that it has. */
bc_status bc_master_solve(bc_master *master);

/* Drops the least promising columns, once there are enough of them to slow the solver. */
void bc_master_prune(bc_master *master);

/* A pattern's size is 1 + Σ y_i / m_i, the sum of its entries in the total's and the means' rows.
   Columns are divided by it, so that rare patterns weigh no more than common ones. This gives its
   slopes, then its 1. */
void bc_master_size(const bc_master *master, double *row);

/* What a pattern costs at these prices of the rows: prices[0] plus this quadratic in y. */
void bc_master_cost(const bc_master *master, const double *prices, double *triangle);

/* The same quadratic in the variables as given, but for a constant. */
void bc_master_unflip(const bc_master *master, double *triangle);

#endif
