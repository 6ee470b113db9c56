/* A design: observations in independent clusters, each with a mean of its own. */
#ifndef BC_DESIGN_DESIGN_H
#define BC_DESIGN_DESIGN_H

#include "design/structure.h"
#include "family/family.h"

/* A random effect. Given its parent's value it has a beta distribution on [-below, above], whose
   mean is `slope` times that value, and which has the share `spread` of the most variance that it
   could have. */
typedef struct {
    size_t parent; /* itself, if it has none */
    double slope, variance;
    double below, above;
    double spread;
} bc_effect;

typedef struct bc_normals bc_normals;
typedef struct bc_chains bc_chains;

typedef struct {
    bc_member *members; /* by period */
    size_t size;
    bc_effect *effects; /* parents first */
    size_t effect_count;
    double blend; /* the weight of a member's first effect */
    /* One of these may stand in place of the effects. Each has a file of its name. */
    const double *regressions;
    const bc_normals *normals;
    const bc_chains *chains;
    bool closed; /* one of the four gives it its correlations; if not, it needs a model */
} bc_cluster;

typedef struct {
    bc_structure structure;
    size_t rows, cluster_count;
    bc_cluster *clusters;
    double worst_error; /* of a correlation in a closed cluster */
} bc_design;

/* The name of a closed cluster's form. */
const char *bc_cluster_form(const bc_cluster *cluster);

/* Sorts the members into their clusters, which are numbered from 0 without gaps, and closes those
   that it can. Subjects are numbered below `rows`. The structure's lists must last as long as
   the design. */
bc_status bc_design_new(bc_context *context, bc_pool *pool, bc_structure structure,
                        const bc_member *members, size_t rows, bc_design *design);

/* Fills in the closed clusters of `out`, which is all zeros and has a column for each replicate. */
bc_status bc_design_draw(bc_context *context, const bc_design *design, uint64_t seed, bc_bits *out);

/* Fills in some other clusters from one model, whose variables are their members in order. */
bc_status bc_design_draw_model(bc_context *context, const bc_design *design, const size_t *clusters,
                               size_t count, const bc_model *model, uint64_t seed, bc_bits *out);

#endif
