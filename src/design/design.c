#include "design/design.h"

#include <stdlib.h>

#include "base/pace.h"
#include "design/chains.h"
#include "design/effects.h"
#include "design/normals.h"
#include "design/regressions.h"

const char *bc_cluster_form(const bc_cluster *cluster) {
    if (cluster->normals != NULL)
        return "gaussian";
    return cluster->regressions != NULL ? "linear" : cluster->chains != NULL ? "chains" : "effects";
}

static int by_period(const void *first, const void *second) {
    const bc_member *a = first;
    const bc_member *b = second;
    if (a->period != b->period)
        return a->period < b->period ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static bc_status gather(bc_context *context, bc_pool *pool, const bc_member *members,
                        bc_design *design) {
    for (size_t k = 0; k < design->rows; k++)
        design->cluster_count = bc_max(design->cluster_count, members[k].cluster + 1);
    bc_member *sorted = BC_NEW(pool, bc_member, design->rows);
    design->clusters = BC_NEW(pool, bc_cluster, design->cluster_count);
    BC_TRY(bc_pool_check(context, pool));
    for (size_t k = 0; k < design->rows; k++)
        design->clusters[members[k].cluster].size++;
    for (size_t c = 0; c < design->cluster_count; c++) {
        design->clusters[c].members = sorted;
        sorted += design->clusters[c].size;
        design->clusters[c].size = 0;
    }
    BC_TRY_EACH(context, k, design->rows, BC_COST_JUMP) {
        bc_cluster *cluster = &design->clusters[members[k].cluster];
        cluster->members[cluster->size++] = members[k];
    }
    return BC_OK;
}

/* Latent correlations get normals alone, since they ask for that model's tails. */
static bc_status close_cluster(bc_context *context, bc_pool *pool, const bc_structure *structure,
                               bc_cluster *cluster, size_t *by_subject, double *error) {
    const bool is_formula = structure->scale == BC_SCALE_CORR && structure->count == 0;
    const bool has_effects = is_formula && !(structure->is_cohort && structure->decays);
    if (has_effects)
        *error = bc_effects_plan(structure, cluster, by_subject);
    else if (is_formula)
        BC_TRY(bc_chains_plan(context, pool, structure, cluster, by_subject));
    if (!cluster->closed && structure->scale != BC_SCALE_LATENT &&
        cluster->size <= BC_MOST_REGRESSED) {
        BC_TRY(bc_regressions_plan(context, pool, structure, cluster, error));
        BC_TRY(bc_pace(context, cluster->size * 100 * BC_COST_MATH));
    }
    if (!cluster->closed && !has_effects)
        BC_TRY(bc_normals_plan(context, pool, structure, cluster, error));
    return BC_OK;
}

bc_status bc_design_new(bc_context *context, bc_pool *pool, bc_structure structure,
                        const bc_member *members, size_t rows, bc_design *design) {
    *design = (bc_design){.structure = structure, .rows = rows};
    BC_TRY(gather(context, pool, members, design));
    BC_SCRATCH(scratch);
    size_t *by_subject = BC_NEW(&scratch, size_t, rows);
    bc_effect *room =
        BC_NEW(pool, bc_effect, bc_most_effects(&structure, rows) + design->cluster_count);
    BC_TRY(bc_pool_check(context, &scratch));
    BC_TRY(bc_pool_check(context, pool));
    for (size_t c = 0; c < design->cluster_count; c++) {
        bc_cluster *cluster = &design->clusters[c];
        if (cluster->size == 0)
            return bc_fail(context, BC_BAD_INPUT, "cluster %zu has no rows", c + 1);
        qsort(cluster->members, cluster->size, sizeof *cluster->members, by_period);
        cluster->effects = room;
        double error = 0;
        BC_TRY(close_cluster(context, pool, &structure, cluster, by_subject, &error));
        design->worst_error = fmax(design->worst_error, cluster->closed ? error : 0);
        room += cluster->effect_count;
        BC_TRY(bc_pace(context, cluster->size * 4 * BC_COST_MATH));
    }
    return BC_OK;
}
