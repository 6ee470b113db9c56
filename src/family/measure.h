/* How far a model is from its target, measured from the model alone. */
#ifndef BC_FAMILY_MEASURE_H
#define BC_FAMILY_MEASURE_H

#include "family/family.h"
#include "target/tally.h"

typedef enum { BC_MET, BC_MISSED, BC_UNDECIDED } bc_outcome;

typedef struct {
    bc_outcome outcome;
    bool exact;
    double tolerance;
    bc_worst_error corr;
    bc_worst_error mean; /* in standard deviations */
    uint64_t rows;       /* drawn for an estimate */
    bool by_runs;        /* the estimate rests on weighted rows, and not on counts */
    bc_drawing drawing;  /* of those rows */
    double allowance;    /* the standard errors within which all the estimates lie */
    double reach;        /* of the error that is furthest from being met, with its noise */
    bc_moments achieved;
    double *shares; /* of a model with levels, by 0/1 column */
    double *ones;   /* the share of the first rows with each number of ones, from 0; or NULL */
    bool has_ones;
} bc_measurement;

enum { BC_MOST_LOOKS = 16 };

/* Any one pair can make a false miss, so that allowance grows with their number. But to be falsely
   met, a pair that is truly out must itself look this many standard errors better than it is,
   however many others pass (Berger's intersection-union test). Over all looks, that is half the
   risk. */
#define BC_ALLOWED_TO_MEET 4.01

/* The chance that one estimate may have, at one look, of being further out than the allowance. */
double bc_risk_of_each(size_t dim);

/* The one rule for whether an error is within the tolerance. `margin` is the noise allowed for. */
bc_outcome bc_judge(double error, double margin, double tolerance);

/* By what factor the runs must grow, for their errors to be worth correcting. It is infinite if
   those are too small for that to pay, or too large to be noise. */
double bc_growth_to_correct(const bc_measurement *measured);

/* Whether the retry is the quicker way to meet the target, than measuring on. */
bool bc_calls_for(bc_retry retry, const bc_measurement *measured);

/* The outcome starts as met, and each error may make it worse. `worst` is its `corr` or `mean`. */
void bc_judge_begin(bc_measurement *result);
void bc_judge_error(bc_measurement *result, bc_worst_error *worst, bc_worst_error error);

/* The standard error of an achieved correlation; or where i is j, of a mean. */
typedef double (*bc_noise_of)(const void *source, const bc_measurement *result, size_t i, size_t j);

/* Judges `result->achieved`. If that is exact, `noise_of` is NULL. */
bc_status bc_judge_moments(bc_context *context, const bc_moments *target, bc_noise_of noise_of,
                           const void *source, bc_measurement *result);

double bc_mean_standard_error(const bc_tally *tally, const bc_measurement *result, double mean);

typedef bc_status (*bc_tally_judge)(bc_context *context, const void *target, const bc_tally *tally,
                                    bc_measurement *result);

/* Tallies fresh rows until the judge can tell, or the budget is spent. The tolerance is set. */
bc_status bc_estimate(bc_context *context, const bc_model *model, bc_tally_judge judge_tally,
                      const void *target, const bc_fit_options *options, bc_measurement *result);

/* Exactly if it can, unless the fit was itself an estimate or the options ask for rows. With
   `exact_only`, a model too large for exact moments is left undecided. `result->achieved` is
   allocated already. */
bc_status bc_measure(bc_context *context, const bc_model *model, const bc_moments *target,
                     const bc_fit_options *options, bool fit_was_estimate, bc_measurement *result);

#endif
