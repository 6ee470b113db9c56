/* What the loops over a weighted cloud of patterns work on. They use single precision. */
#ifndef BC_KERNEL_PATTERNS_H
#define BC_KERNEL_PATTERNS_H

#include <stddef.h>
#include <stdint.h>

enum {
    BC_WORD_VARIABLES = 32,
    BC_WORD_TABLES = 11, /* of three variables each */
    /* Sums run in this many lanes at any vector width, so that they round alike. Every array with
       an entry a pattern is padded to a multiple of it. */
    BC_PATTERN_LANES = 16
};

/* Neighbouring patterns. Variable j of pattern n is bit j % 32 of words[j / 32 * stride + n]. */
typedef struct {
    const uint32_t *words;
    size_t stride, count, variables;
} bc_pattern_run;

/* What the variables of one word add to a predictor, by each three of its bits. */
typedef struct {
    float sum[BC_WORD_TABLES][8];
} bc_word_table;

/* A variable is marked where its bit differs from the one in `usual`. */
typedef struct {
    const uint32_t *usual;
    const double *value;
    size_t among; /* only patterns with this variable marked count; or BC_EVERY_PATTERN */
} bc_marked_sum;

#define BC_EVERY_PATTERN SIZE_MAX

/* A row of a fit, at the predictors `predictor + step change`; see family/conditionals/row.h. */
typedef struct {
    const double *weight, *predictor, *change;
    double *value;
    size_t count;
    double step, mean, sd;
} bc_probe;

typedef struct {
    double slope, hinge;
} bc_probe_sums;

/* Patterns that are about to gain a variable. */
typedef struct {
    const double *weight, *leverage, *predictor;
    const double *tail;       /* the chance of a 1 where the predictor is negative, else of a 0 */
    double added_leverage[2]; /* by the new value */
    double negligible;
} bc_parents;

/* Chances are counted in whole units, so that thinning needs no branch. */
enum { BC_CERTAIN = 1 << 30, BC_STRATA = 128, BC_STRATA_PER_UNIT = 6 };

/* Each pattern's two children, by their new value, and how they are to be thinned. */
typedef struct {
    double *weight[2];
    float *importance[2]; /* a child's share in the noise of a correlation */
    uint32_t *expected;   /* the number kept */
    uint32_t *one;        /* the chance that an only child is the 1 */
    uint32_t *stratum;    /* of like predictors */
} bc_children;

#endif
