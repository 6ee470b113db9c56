/* Drawing a design's replicates. Each depends only on the design, the seed and its own number. */
#include <omp.h>

#include "base/pace.h"
#include "base/share.h"
#include "design/chains.h"
#include "design/effects.h"
#include "design/normals.h"
#include "design/regressions.h"
#include "family/sample.h"

static void draw_by_effects(const bc_cluster *cluster, bc_random random, double *values,
                            bc_bits *out, size_t replicate) {
    values[0] = 0;
    for (size_t k = 0; k < cluster->effect_count; k++)
        values[k] =
            bc_effect_draw(&cluster->effects[k], values[cluster->effects[k].parent], &random);
    for (size_t k = 0; k < cluster->size; k++) {
        const bc_member *member = &cluster->members[k];
        const double effect = cluster->blend * values[member->effect[0]] +
                              (1 - cluster->blend) * values[member->effect[1]];
        const double sd = sqrt(member->mean * (1 - member->mean));
        if (bc_random_uniform(&random) < member->mean + sd * effect)
            bc_bits_set(out, member->row, replicate);
    }
}

static void draw_cluster(const bc_cluster *cluster, bc_random random, double *values, bc_bits *out,
                         size_t replicate) {
    if (cluster->regressions != NULL)
        bc_regressions_draw(cluster, random, out, replicate);
    else if (cluster->normals != NULL)
        bc_normals_draw(cluster, random, out, replicate);
    else if (cluster->chains != NULL)
        bc_chains_draw(cluster, random, values, out, replicate);
    else
        draw_by_effects(cluster, random, values, out, replicate);
}

/* Threads take whole replicates, since clusters may share a word of a column. */
static bc_status draw_replicates(bc_context *context, const bc_design *design, size_t c, bc_key key,
                                 double *values, size_t share, bc_bits *out) {
    const bc_cluster *cluster = &design->clusters[c];
    const size_t cost = BC_COST_MATH * (cluster->size + 10 * cluster->effect_count);
    BC_TRY_BATCHES(context, batch, out->dim, cost) {
        BC_SHARE(out->dim > 1 && out->dim * cost > 20000 ? context->threads : 1, k, batch.first,
                 batch.end,
                 draw_cluster(cluster,
                              (bc_random){bc_key_branch(key, (uint32_t)k), (uint64_t)c << 32},
                              values + (size_t)omp_get_thread_num() * share, out, k));
    }
    return BC_OK;
}

bc_status bc_design_draw(bc_context *context, const bc_design *design, uint64_t seed,
                         bc_bits *out) {
    size_t share = 0;
    for (size_t c = 0; c < design->cluster_count; c++)
        share = bc_max(share, design->clusters[c].effect_count + design->clusters[c].size + 16);
    BC_SCRATCH(pool);
    double *values = BC_NEW(&pool, double, (size_t)context->threads *share);
    BC_TRY(bc_pool_check(context, &pool));
    const size_t between_events = bc_divide_up(design->cluster_count, 100);
    for (size_t c = 0; c < design->cluster_count; c++) {
        if (design->clusters[c].closed)
            BC_TRY(draw_replicates(context, design, c, bc_key_of(seed, BC_STREAM_EFFECTS), values,
                                   share, out));
        if (c % between_events == 0)
            BC_TRY(bc_progress(context, BC_EVENT_DRAWN, (double)c, (double)design->cluster_count));
    }
    return BC_OK;
}

bc_status bc_design_draw_model(bc_context *context, const bc_design *design, const size_t *clusters,
                               size_t count, const bc_model *model, uint64_t seed, bc_bits *out) {
    const bc_key key = bc_key_branch(bc_key_of(seed, BC_STREAM_CLUSTERS), (uint32_t)clusters[0]);
    BC_SCRATCH(pool);
    bc_sampler sampler;
    bc_bits rows = bc_bits_new(&pool, count * out->dim, model->dim);
    BC_TRY(bc_sampler_new(context, &pool, model, key, &sampler));
    BC_TRY(bc_sampler_fill(context, &sampler, &rows));
    BC_TRY_EACH(context, row, rows.rows, model->dim * BC_COST_PASS) {
        const bc_cluster *cluster = &design->clusters[clusters[row % count]];
        for (size_t j = 0; j < bc_min(model->dim, cluster->size); j++)
            if (bc_bits_get(&rows, row, j))
                bc_bits_set(out, cluster->members[j].row, row / count);
    }
    return BC_OK;
}
