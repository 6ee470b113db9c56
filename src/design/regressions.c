#include "design/regressions.h"

#include <string.h>

#include "family/conditionals/conditionals.h"
#include "family/fit.h"
#include "family/model.h"
#include "target/bounds.h"

static void fill_target(const bc_structure *structure, const bc_cluster *cluster,
                        bc_moments *target) {
    const bc_member *members = cluster->members;
    for (size_t i = 0; i < cluster->size; i++) {
        bc_moments_set_mean(target, i, members[i].mean);
        for (size_t j = 0; j < i; j++) {
            bc_pair pair;
            const double value = bc_structure_value(structure, members[i].period, members[j].period,
                                                    members[i].subject == members[j].subject);
            bc_moments_set_corr(
                target, i, j,
                bc_pair_set(&pair, members[i].mean, members[j].mean, structure->scale, value));
        }
    }
}

bc_status bc_regressions_plan(bc_context *context, bc_pool *pool, const bc_structure *structure,
                              bc_cluster *cluster, double *error) {
    const bc_fit_options options = {.tolerance = BC_BOUND_SLACK, .exact_only = true};
    /* Thousands of these fits are one piece of work, which the caller reports. */
    bc_context unobserved = {.threads = 1, .isa = context->isa};
    BC_SCRATCH(scratch);
    bc_moments target;
    bc_model model;
    bc_report report;
    BC_TRY(bc_moments_new(context, &scratch, cluster->size, &target));
    BC_TRY(bc_model_new(context, &scratch, bc_family_find("linear"), cluster->size, &model));
    fill_target(structure, cluster, &target);
    if (bc_fit(&unobserved, &target, &options, &model, &scratch, &report) != BC_OK ||
        report.measurement.outcome != BC_MET)
        return BC_OK;
    double *kept = BC_NEW(pool, double, bc_triangle(cluster->size));
    BC_TRY(bc_pool_check(context, pool));
    memcpy(kept, bc_conditionals_row(&model, 0), bc_triangle(cluster->size) * sizeof *kept);
    cluster->regressions = kept;
    cluster->closed = true;
    *error = report.measurement.corr.size;
    return BC_OK;
}

void bc_regressions_draw(const bc_cluster *cluster, bc_random random, bc_bits *out,
                         size_t replicate) {
    double drawn[BC_MOST_REGRESSED];
    for (size_t k = 0; k < cluster->size; k++) {
        const double *row = cluster->regressions + bc_triangle(k);
        drawn[k] = bc_random_uniform(&random) < row[k] + bc_dot(row, drawn, k);
        if (drawn[k] != 0)
            bc_bits_set(out, cluster->members[k].row, replicate);
    }
}
