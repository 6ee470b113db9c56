/* A design: observations in independent clusters, each with a mean of its own. */
#ifndef BC_DESIGN_DESIGN_H
#define BC_DESIGN_DESIGN_H

#include "family/family.h"

/* The correlation of two rows of a cluster: `subject` for the same subject in a cohort; otherwise
   `within` in the same period; and across periods `within` rate^lag, or `between`. */
typedef struct {
    bool decays, is_cohort;
    double within, between, rate, subject;
} bc_structure;

typedef struct {
    size_t row; /* in the user's order */
    size_t cluster, subject;
    double period, mean;
    size_t effect[2]; /* see design/effects.h */
} bc_member;

/* A random effect. Given its parent's value it has a beta distribution on [-below, above], whose
   mean is `slope` times that value, and which has the share `spread` of the most variance that it
   could have. */
typedef struct {
    size_t parent; /* itself, if it has none */
    double slope, variance;
    double below, above;
    double spread;
} bc_effect;

typedef struct {
    bc_member *members; /* by period */
    size_t size;
    bc_effect *effects; /* parents first */
    size_t effect_count;
    double blend;              /* the weight of a member's first effect */
    const double *regressions; /* if not NULL, in place of the effects; see design/regressions.h */
    bool closed;               /* either gives it its correlations; if not, it needs a model */
} bc_cluster;

typedef struct {
    bc_structure structure;
    size_t rows, cluster_count;
    bc_cluster *clusters;
    double worst_error; /* of a correlation in a closed cluster */
} bc_design;

/* Of two rows of a cluster, `lag` periods apart. */
double bc_structure_corr(const bc_structure *structure, double lag, bool same_subject);

/* Sorts the members into their clusters, which are numbered from 0 without gaps, and closes those
   that it can. Subjects are numbered below `rows`. */
bc_status bc_design_new(bc_context *context, bc_pool *pool, bc_structure structure,
                        const bc_member *members, size_t rows, bc_design *design);

/* Fills in the closed clusters of `out`, which is all zeros and has a column for each replicate. */
bc_status bc_design_draw(bc_context *context, const bc_design *design, uint64_t seed, bc_bits *out);

/* Fills in some other clusters from one model, whose variables are their members in order. */
bc_status bc_design_draw_model(bc_context *context, const bc_design *design, const size_t *clusters,
                               size_t count, const bc_model *model, uint64_t seed, bc_bits *out);

#endif
