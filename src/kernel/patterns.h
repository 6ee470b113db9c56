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

#endif
