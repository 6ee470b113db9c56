/* Drawing from a conditionals model, and its mass function. */
#include "family/conditionals/conditionals.h"

#include <string.h>

void bc_conditionals_set_order(const bc_fit_options *options, bc_model *model) {
    for (size_t k = 0; k < model->dim; k++)
        model->parameter[BC_CONDITIONALS_ORDER][k] =
            (double)(options->order != NULL ? options->order[k] : k) + 1;
}

bc_status bc_conditionals_order(bc_context *context, bc_pool *pool, const bc_moments *target,
                                const bc_fit_options *options, bc_model *model,
                                bc_moments *ordered) {
    size_t *order = BC_NEW(pool, size_t, model->dim);
    BC_TRY(bc_moments_new(context, pool, model->dim, ordered));
    bc_conditionals_set_order(options, model);
    for (size_t k = 0; k < model->dim; k++)
        order[k] = bc_conditionals_variable(model, k);
    bc_moments_reorder(target, order, ordered);
    return BC_OK;
}

/* Row k for the variables as the chain draws them. A float cannot hold a probability next to 1, so
   a mirrored link flips each variable that is likely when those before it take their likely values.
   Returns whether this one is flipped. */
static bool row_as_drawn(const bc_model *model, const bc_group *groups, size_t k, double *row) {
    memcpy(row, bc_conditionals_row(model, k), (k + 1) * sizeof *row);
    if (!bc_conditionals_link(model)->mirror)
        return false;
    for (size_t j = 0; j < k; j++) {
        if (groups[j / BC_GROUP].flipped[j % BC_GROUP]) {
            row[k] += row[j];
            row[j] = -row[j];
        }
    }
    const bool flipped = row[k] > 0.5;
    for (size_t j = 0; flipped && j <= k; j++)
        row[j] = (j == k) - row[j];
    return flipped;
}

static void fill_table(const double *slopes, float sums[BC_GROUP_PATTERNS]) {
    for (unsigned pattern = 0; pattern < BC_GROUP_PATTERNS; pattern++) {
        double sum = 0;
        for (unsigned k = 0; k < BC_GROUP; k++)
            sum += (pattern >> k & 1) != 0 ? slopes[k] : 0;
        sums[pattern] = (float)sum;
    }
}

static void fill_group(const bc_model *model, size_t index, bc_group_table *tables,
                       bc_group *groups) {
    bc_group *group = &groups[index];
    double row[BC_MAX_DIM];
    const size_t first = index * BC_GROUP;
    group->members = bc_min(BC_GROUP, model->dim - first);
    group->tables = tables;
    for (size_t k = 0; k < group->members; k++) {
        group->flipped[k] = row_as_drawn(model, groups, first + k, row);
        group->column[k] = bc_conditionals_variable(model, first + k);
        group->intercept[k] = (float)row[first + k];
        for (size_t earlier = 0; earlier < k; earlier++)
            group->within[k][earlier] = (float)row[first + earlier];
        for (size_t g = 0; g < index; g++)
            fill_table(row + g * BC_GROUP, tables[g].sum[k]);
    }
}

bc_status bc_conditionals_prepare(bc_context *context, bc_model *model) {
    const size_t count = bc_divide_up(model->dim, BC_GROUP);
    bc_chain *chain = BC_NEW(model->pool, bc_chain, 1);
    bc_group *groups = BC_NEW(model->pool, bc_group, count);
    bc_group_table *tables = BC_NEW(model->pool, bc_group_table, bc_triangle(count - 1));
    BC_TRY(bc_pool_check(context, model->pool));
    for (size_t index = 0; index < count; tables += index, index++)
        fill_group(model, index, tables, groups);
    *chain = (bc_chain){bc_conditionals_link(model)->noise, count, groups};
    model->prepared = chain;
    return BC_OK;
}

void bc_conditionals_draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    kernel->draw_chain(model->prepared, tile);
}

bc_mass bc_conditionals_mass(const bc_model *model, const uint8_t *pattern, double *scratch) {
    const bc_link *link = bc_conditionals_link(model);
    double *earlier = scratch;
    double sum = 0;
    for (size_t k = 0; k < model->dim; k++) {
        const double *row = bc_conditionals_row(model, k);
        const bool one = pattern[bc_conditionals_variable(model, k)] != 0;
        sum += link->log_probability(row[k] + bc_dot(row, earlier, k), one);
        earlier[k] = one;
    }
    return (bc_mass){.log_prob = sum};
}

/* Doubles a table of the first k rows' patterns, in the rows' order. */
static void add_row_to_table(const bc_context *context, const bc_model *model, size_t k,
                             double *table) {
    const bc_link *link = bc_conditionals_link(model);
    const size_t half = (size_t)1 << k;
    bc_linear_table(bc_conditionals_row(model, k), k, table + half);
#pragma omp parallel for schedule(static) num_threads(context->threads) if (k > 12)
    for (size_t pattern = 0; pattern < half; pattern++) {
        const double predictor = table[half + pattern];
        table[half + pattern] = table[pattern] * link->probability(predictor, true);
        table[pattern] *= link->probability(predictor, false);
    }
}

bc_status bc_conditionals_tabulate(bc_context *context, const bc_model *model,
                                   bc_distribution *table) {
    BC_SCRATCH(pool);
    bc_distribution by_row;
    size_t row_of[BC_MAX_TABLE_DIM];
    BC_TRY(bc_distribution_new(context, &pool, model->dim, &by_row));
    by_row.probability[0] = 1;
    for (size_t k = 0; k < model->dim; k++) {
        add_row_to_table(context, model, k, by_row.probability);
        row_of[bc_conditionals_variable(model, k)] = k;
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)k + 1, (double)model->dim));
    }
    bc_distribution_margin(&by_row, row_of, table);
    return BC_OK;
}
