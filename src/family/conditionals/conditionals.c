/* Drawing from a conditionals model, and its mass function. */
#include "family/conditionals/conditionals.h"

bc_status bc_conditionals_order(bc_context *context, bc_pool *pool, const bc_moments *target,
                                const bc_fit_options *options, bc_model *model,
                                bc_moments *ordered) {
    size_t *order = BC_NEW(pool, size_t, model->dim);
    BC_TRY(bc_moments_new(context, pool, model->dim, ordered));
    for (size_t k = 0; k < model->dim; k++) {
        order[k] = options->order != NULL ? options->order[k] : k;
        model->parameter[BC_CONDITIONALS_ORDER][k] = (double)(order[k] + 1);
    }
    bc_moments_reorder(target, order, ordered);
    return BC_OK;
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
                       bc_group *group) {
    const size_t first = index * BC_GROUP;
    group->members = bc_min(BC_GROUP, model->dim - first);
    group->tables = tables;
    for (size_t k = 0; k < group->members; k++) {
        const double *row = bc_conditionals_row(model, first + k);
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
        fill_group(model, index, tables, &groups[index]);
    *chain = (bc_chain){bc_conditionals_link(model)->noise, count, groups};
    model->prepared = chain;
    return BC_OK;
}

void bc_conditionals_draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    kernel->draw_chain(model->prepared, tile);
}

double bc_conditionals_log_prob(const bc_model *model, const uint8_t *pattern, double *scratch) {
    const bc_link *link = bc_conditionals_link(model);
    double *earlier = scratch;
    double sum = 0;
    for (size_t k = 0; k < model->dim; k++) {
        const double *row = bc_conditionals_row(model, k);
        const bool one = pattern[bc_conditionals_variable(model, k)] != 0;
        sum += link->log_probability(row[k] + bc_dot(row, earlier, k), one);
        earlier[k] = one;
    }
    return sum;
}
