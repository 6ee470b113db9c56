/* A family of distributions is a table of operations, and a model is one member of it. */
#ifndef BC_FAMILY_FAMILY_H
#define BC_FAMILY_FAMILY_H

#include "family/drawing.h"
#include "family/log.h"
#include "family/runs.h"
#include "kernel/kernel.h"
#include "rules/rules.h"
#include "target/distribution.h"
#include "target/target.h"

typedef struct bc_family bc_family;

typedef enum {
    BC_SHAPE_NUMBER,
    BC_SHAPE_VECTOR,   /* a number for each variable */
    BC_SHAPE_MEANS,    /* the same, from 0 to 1 */
    BC_SHAPE_ORDER,    /* each of 1 to dim, once */
    BC_SHAPE_TRIANGLE, /* see bc_triangle */
    BC_SHAPE_TABLE,    /* a number for each pattern; see target/distribution.h */
    BC_SHAPE_WEIGHTS,  /* a number for each class */
    BC_SHAPE_COUNTS,   /* after the weights, one more number for each class */
    BC_SHAPE_CLASSES,  /* for each class, a number for each variable */
    BC_SHAPE_LAGS,     /* a number for each lag; the model counts them as its classes */
    BC_SHAPE_SCALE,    /* a bc_scale, which a file gives by name */
    BC_SHAPE_PAIRS,    /* a target with a formula, which is the model's `pairs` */
    BC_SHAPE_LISTS,    /* of whole numbers, which are the model's `lists`; there may be none */
    BC_SHAPE_BASE,     /* latent classes with a variable for each list, which are its `base` */
    BC_SHAPE_GROUPS    /* for each variable, the number of its group from 1, or 0 for none */
} bc_shape;

/* `key` is the parameter's name in a model file. */
typedef struct {
    const char *key;
    bc_shape shape;
} bc_parameter;

enum { BC_MAX_PARAMETERS = 4 };

typedef struct bc_model {
    const bc_family *family;
    size_t dim;
    size_t classes;                       /* for a family that has them; see bc_model_set_classes */
    double *parameter[BC_MAX_PARAMETERS]; /* as the family lists them */
    const bc_target *pairs;               /* for BC_SHAPE_PAIRS */
    const bc_lists *lists;                /* for BC_SHAPE_LISTS; NULL if there are none */
    const struct bc_model *base;          /* for BC_SHAPE_BASE; it is prepared already */
    const void *prepared;                 /* what the family derives from them */
    bc_pool *pool;                        /* holds both */
    size_t scratch;                       /* bytes that a draw needs beyond a tile's usual ones */
    bool only_draws;                      /* it has no probabilities, though its family can */
    bool by_chains;          /* its rows come from Markov chains, and its constant is estimated */
    const char *unavailable; /* why it has no rows and no probabilities, or NULL */
} bc_model;

typedef enum { BC_REPAIR_NEAREST, BC_REPAIR_SHRINK } bc_repair;

/* What could be done about an estimated fit that its noise has left too far off. */
typedef enum { BC_NO_RETRY, BC_RETRY_CORRECTED, BC_RETRY_LARGER } bc_retry;

/* Rows of data, each with a weight. */
typedef struct {
    const bc_bits *rows;
    const double *weights; /* NULL if they are equal */
} bc_observations;

/* With a budget, latent classes make one try, and leave a miss as it is. */
typedef struct {
    double budget;  /* in operations of a matrix product */
    bool stretches; /* a miss is to be a multiple of the correlations, as large as can be */
} bc_proof;

/* Zero asks for the default, in every field. */
typedef struct {
    bc_repair repair;
    bc_retry retry; /* what may follow the fit, which can be sooner than measuring on */
    double tolerance;
    double min_step;     /* the shortest step in λ */
    size_t patterns;     /* the most that an estimated fit works on */
    bool plain;          /* they are independent draws, with no control variate */
    uint64_t rows;       /* errors are estimated from this many, whatever they show */
    uint64_t draws_seed; /* of both those estimates */
    const size_t *order;
    const bc_moments *aim; /* fitted in place of the target, which still judges the result */
    double aim_error;      /* how far that is from the target, in its worst correlation */
    bool exact_only;       /* the fit is wanted as a proof, so errors are not worth estimating */
    bool unmeasured; /* the model is wanted without its errors, so the report has only a log */
    bool impatient;  /* the fit may be abandoned, once it is clearly not going to meet it */
    bool hopeless;   /* the target is known to be impossible */
    bc_proof proof;
    size_t classes;
    const bc_rules *rules; /* which a model must keep, to meet the target */
    bool leaves_rules;     /* to chance: regressions are not cut, and are only judged by them */
    const struct bc_levels *levels; /* if the target is theirs; their sums are then judged */
    const bc_observations *data;    /* rows that have the target's moments */
    bool by_likelihood;             /* of those rows, which the target then only judges */
    double ridge;        /* half of it times the squared slopes is taken from the log likelihood */
    double sparse;       /* a regression takes in only what has a larger partial correlation */
    double blended_rows; /* if not 0, a sparse fit takes blends too; the data are worth so many */
    const bc_model *start; /* of the same family and size, whose parameters the fit starts from */
    /* A row's total, whose variance a fit may aim at, counts each variable so many times. */
    const double *total_weights; /* NULL if they are all 1 */
} bc_fit_options;

/* Where larger coefficients cancel, rounding would decide the probabilities. */
#define BC_LARGEST_PARAMETER 1e9

#define BC_DEFAULT_MIN_STEP (1.0 / 64)
#define BC_EXACT_TOLERANCE 1e-6
#define BC_ESTIMATED_TOLERANCE 0.01

static inline double bc_estimated_tolerance(const bc_fit_options *options) {
    return options->tolerance > 0 ? options->tolerance : BC_ESTIMATED_TOLERANCE;
}

typedef struct {
    double log_prob;
    double error; /* relative, where it is estimated: a bound, or by chains a standard error */
} bc_mass;

typedef struct {
    double size;
    double standard_error; /* the largest of any error of this kind */
    size_t where[2];       /* the pair, or the variable twice */
} bc_worst_error;

/* A model as a mixture of cases, within each of which the variables are independent. The cases are
   classes, or the nodes of a quadrature over one normal factor. */
typedef struct {
    size_t count; /* 0 if the model is no such mixture */
    const double *weights;
    const double *chances;          /* by class, then variable; NULL for a factor */
    const double *factors;          /* by node */
    const double *probits, *slopes; /* by variable: its chance is Φ(probit - slope factor) */
} bc_cases;

struct bc_family {
    const char *name;
    const char *reported_as; /* if it is only another way to draw from that family */
    const char *needs;       /* in words, of a target that it accepts */
    const void *variant; /* for families that share their operations, what sets this one apart */
    size_t max_dim, max_fit_dim;
    bc_parameter parameters[BC_MAX_PARAMETERS];
    bool mass_is_estimated;
    bool closed_margins; /* some of its variables make a model too, with their own parameters */
    /* The default tolerance, if it does not follow from how errors are measured. May be NULL. */
    double (*tolerance)(size_t dim);
    /* Gives BC_BAD_INPUT, and says what is in the way, unless the family can describe the target.
       It may give the same target in the form that it works from. NULL if it takes any matrix. */
    bc_status (*accepts)(bc_context *context, bc_pool *pool, const bc_target *target,
                         bc_target *restated);
    /* Fills in the parameters, as near to the target as it can. May be NULL. */
    bc_status (*fit)(bc_context *context, const bc_moments *target, const bc_fit_options *options,
                     bc_model *model, bc_fit_log *log);
    /* In place of `fit`, without a matrix: from what `accepts` gave. It may prepare the model. */
    bc_status (*fit_formula)(bc_context *context, const bc_target *target,
                             const bc_fit_options *options, bc_model *model, bc_fit_log *log);
    /* With `fit_formula`: the pairs that the parameters stand for, which point into them; and the
       worst error against the target, whose means are the model's. */
    bc_target (*pairs)(const bc_model *model);
    bc_status (*measure)(bc_context *context, const bc_model *model, const bc_target *target,
                         bc_worst_error *worst);
    /* If its `pairs` leave some free, and otherwise NULL: the correlation that it gives a pair. */
    bc_status (*filled_corr)(bc_context *context, const bc_model *model, size_t i, size_t j,
                             double *corr);
    /* Fills in the parameters that make the data most likely. May be NULL. */
    bc_status (*fit_data)(bc_context *context, const bc_observations *data,
                          const bc_fit_options *options, bc_model *model, bc_fit_log *log);
    /* Checks what is peculiar to the family in its parameters, and sets `prepared`. */
    bc_status (*prepare)(bc_context *context, bc_model *model);
    /* For a model that is `by_chains`: the long work that must come before its first row, or its
       first mass. It is kept, so a second call costs nothing. */
    bc_status (*ready)(bc_context *context, const bc_model *model, bc_need need,
                       bc_drawing *drawing);
    void (*draw)(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile);
    /* For a family that draws one row at a time, and otherwise NULL: a 0 or 1 for each variable,
       at the start of `scratch`, which has the model's `scratch` bytes. */
    void (*draw_row)(const bc_model *model, bc_random random, uint8_t *scratch);
    /* `pattern` has a 0 or 1 for each variable. `scratch` has room for dim numbers.
       NULL for a family that only draws. */
    bc_mass (*mass)(const bc_model *model, const uint8_t *pattern, double *scratch);
    /* In place of `mass`, if it is estimated. It works for about BC_PACE, and returns false if it
       must be called again, without `begin`. `scratch` has room for dim (dim + 8) + 32 numbers. */
    bool (*estimate_mass)(const bc_model *model, const uint8_t *pattern, bool begin,
                          double *scratch, bc_mass *mass);
    /* For a family whose normalising constant is the hard part, and otherwise NULL: the log of the
       mass without it, and the log-odds of x_i = 1 given the rest. They serve at any size. */
    double (*energy)(const bc_model *model, const uint8_t *pattern);
    double (*field)(const bc_model *model, const uint8_t *pattern, size_t i);
    /* Sets `computed` to false if the model is too large for exact moments. */
    bc_status (*moments)(bc_context *context, const bc_model *model, bc_moments *moments,
                         bool *computed);
    /* For a family that can estimate them with less noise than counting its rows has, and otherwise
       NULL: makes runs until there are so many, or none if this model does not allow it. */
    bc_status (*make_runs)(bc_context *context, const bc_model *model, size_t count, bc_runs *runs);
    /* With `make_runs`: moves a model that was fitted with these options by the errors that its
       runs have measured. They must be small. */
    bc_status (*correct)(bc_context *context, const bc_moments *target,
                         const bc_fit_options *options, const bc_moments *measured,
                         bc_model *model);
    /* Every pattern's probability, faster than one at a time. May be NULL. */
    bc_status (*tabulate)(bc_context *context, const bc_model *model, bc_distribution *table);
    /* Adds the chance of each number of ones, from 0 to dim, to zeros. Sets `computed` to false if
       this model has no closed form for them. May be NULL. */
    bc_status (*ones)(bc_context *context, const bc_model *model, double *chances, bool *computed);
    /* Leaves `cases` all zeros if this model has none. Without `ones`, they give those too. May be
       NULL. */
    bc_status (*cases)(bc_context *context, bc_pool *pool, const bc_model *model, bc_cases *cases);
    /* Whether the model can give a pattern no mass, though each of its values has some. May be
       NULL if it never does. */
    bool (*has_holes)(const bc_model *model);
};

/* Ends with NULL. */
extern const bc_family *const bc_families[];

/* NULL if there is none of that name. */
const bc_family *bc_family_find(const char *name);

#endif
