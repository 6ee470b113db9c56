/* What a fit did on its way, for the report. */
#ifndef BC_FAMILY_LOG_H
#define BC_FAMILY_LOG_H

#include "base/pool.h"

/* One attempt at a row or a whole model: a step of the homotopy in λ, or of the penalty ε. */
typedef struct {
    size_t variable; /* counted from 1; 0 in a fit of all variables at once */
    double lambda, epsilon;
    bool accepted;
    size_t iterations;
    double residual; /* the largest distance from the step's goal, on the scale of correlations */
    double largest_coefficient;
    size_t classes; /* in a fit of latent classes */
} bc_step;

typedef enum { BC_FACT_NUMBER, BC_FACT_COUNT, BC_FACT_FLAG } bc_fact_kind;

/* Something that one family has to report, under a key of its own. */
typedef struct {
    const char *key;
    double value;
    bc_fact_kind kind;
} bc_fact;

enum { BC_MOST_FACTS = 4, BC_REASON_SIZE = 512 };

typedef struct {
    bc_pool *pool;
    bc_step *steps;
    size_t step_count, step_capacity;
    size_t patterns;   /* the size of the sample that the fit rests on, or 0 if it is exact */
    bool repaired;     /* the fit found the target beyond the family */
    bool refused;      /* ... and the family's own formula is no distribution there */
    bool is_slight;    /* any repair was within what the noise of its sample could do */
    bool abandoned;    /* an impatient or rough fit gave up, and left no model */
    bool impossible;   /* no distribution has the target, and `reason` says why */
    size_t refuting;   /* if so, this many variables from the first are impossible already */
    double multiple;   /* of the target's correlations, if the model's are one; else 0 */
    double mean_error; /* of a family without a matrix, if a rule made it move the mean */
    double reach[2];   /* bounds on the largest multiple that is possible; 0 where unknown */
    char reason[BC_REASON_SIZE]; /* why the family misses, if it does and the steps do not say */
    bc_fact facts[BC_MOST_FACTS];
    size_t fact_count;
    bool is_unlisted; /* the model is to be judged on rows, though its patterns might be listed */
    bool *separated;  /* by variable, after a fit to data: it has no finite optimum */
} bc_fit_log;

void bc_log_fact(bc_fit_log *log, bc_fact fact);

void bc_log_reason(bc_fit_log *log, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Keeps the step, and tells the observer how it ended. */
bc_status bc_log_step(bc_context *context, bc_fit_log *log, const bc_step *step);

#endif
