#include "family/mass.h"

#include <omp.h>

#include "base/numbers.h"

/* Limits for a mass that is estimated, which takes an integral a pattern. */
enum { MOST_ESTIMATED_DIM = 1000, MOST_REMEMBERED_DIM = 20, MOST_TABULATED_DIM = 12 };

bc_status bc_weigher_new(bc_context *context, bc_pool *pool, const bc_model *model,
                         bc_weigher *weigher) {
    const size_t dim = model->dim;
    const bool estimated = model->family->mass_is_estimated;
    *weigher = (bc_weigher){.model = model, .share = dim * (estimated ? dim + 9 : 2) + 8};
    if (model->unavailable != NULL)
        return bc_fail(context, BC_OVER_LIMIT, "%s", model->unavailable);
    if (estimated && dim > MOST_ESTIMATED_DIM)
        return bc_fail(context, BC_OVER_LIMIT,
                       "the %s family has probabilities for at most %d variables, not %zu; use "
                       "logistic",
                       model->family->name, MOST_ESTIMATED_DIM, dim);
    weigher->scratch = BC_NEW(pool, double, (size_t)context->threads * weigher->share);
    if (estimated && dim <= MOST_REMEMBERED_DIM) {
        weigher->remembered = BC_NEW(pool, bc_mass, (size_t)1 << dim);
        weigher->known = BC_NEW(pool, bool, (size_t)1 << dim);
    }
    return bc_pool_check(context, pool);
}

static bc_mass row_mass(const bc_weigher *weigher, const bc_bits *rows, size_t row) {
    if (weigher->known != NULL && weigher->known[bc_bits_pattern(rows, row)])
        return weigher->remembered[bc_bits_pattern(rows, row)];
    double *own = weigher->scratch + (size_t)omp_get_thread_num() * weigher->share;
    uint8_t *pattern = (uint8_t *)own;
    for (size_t j = 0; j < rows->dim; j++)
        pattern[j] = bc_bits_get(rows, row, j);
    return weigher->model->family->mass(weigher->model, pattern, own + rows->dim);
}

/* Where a block that starts at `first` ends: after a fraction of a second's work. */
static size_t block_end(const bc_context *context, const bc_weigher *weigher, const bc_bits *rows,
                        size_t first) {
    const size_t each = weigher->model->family->mass_is_estimated ? 2 : 16384 / (rows->dim + 1);
    size_t end = first;
    for (size_t left = each * (size_t)context->threads; left > 0 && end < rows->rows; end++)
        left -= weigher->known == NULL || !weigher->known[bc_bits_pattern(rows, end)];
    return end;
}

bc_status bc_weigh(bc_context *context, const bc_weigher *weigher, const bc_bits *rows,
                   bc_mass *masses) {
    if (rows->dim != weigher->model->dim)
        return bc_fail(context, BC_BAD_INPUT, "the rows have %zu variables, and the model has %zu",
                       rows->dim, weigher->model->dim);
    for (size_t first = 0; first < rows->rows;) {
        const size_t end = block_end(context, weigher, rows, first);
#pragma omp parallel for schedule(guided) num_threads(context->threads) if (end > first + 1)
        for (size_t row = first; row < end; row++)
            masses[row] = row_mass(weigher, rows, row);
        for (size_t row = first; weigher->known != NULL && row < end; row++) {
            weigher->remembered[bc_bits_pattern(rows, row)] = masses[row];
            weigher->known[bc_bits_pattern(rows, row)] = true;
        }
        first = end;
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)end, (double)rows->rows));
    }
    return BC_OK;
}

bc_status bc_masses(bc_context *context, const bc_model *model, const bc_bits *rows,
                    bc_mass *masses) {
    BC_SCRATCH(pool);
    bc_weigher weigher;
    BC_TRY(bc_weigher_new(context, &pool, model, &weigher));
    return bc_weigh(context, &weigher, rows, masses);
}

static bc_status tabulate_by_pattern(bc_context *context, const bc_model *model,
                                     bc_distribution *table) {
    const size_t size = bc_distribution_size(table);
    BC_SCRATCH(pool);
    bc_bits patterns = bc_bits_new(&pool, size, model->dim);
    bc_mass *masses = BC_NEW(&pool, bc_mass, size);
    BC_TRY(bc_pool_check(context, &pool));
    for (size_t j = 0; j < model->dim; j++)
        for (size_t pattern = 0; pattern < size; pattern++)
            if ((pattern >> j & 1) != 0)
                bc_bits_set(&patterns, pattern, j);
    BC_TRY(bc_masses(context, model, &patterns, masses));
    for (size_t pattern = 0; pattern < size; pattern++)
        table->probability[pattern] = exp(masses[pattern].log_prob);
    /* Estimates add up to 1 only within their errors. */
    const double total = bc_sum(table->probability, size);
    for (size_t pattern = 0; pattern < size; pattern++)
        table->probability[pattern] /= total;
    return BC_OK;
}

bc_status bc_tabulate(bc_context *context, bc_pool *pool, const bc_model *model,
                      bc_distribution *table) {
    if (model->family->mass_is_estimated && model->dim > MOST_TABULATED_DIM)
        return bc_fail(context, BC_OVER_LIMIT,
                       "this lists every pattern, which the %s family can do for at most %d "
                       "variables, not %zu; take a marginal, or work from a sample",
                       model->family->name, MOST_TABULATED_DIM, model->dim);
    BC_TRY(bc_distribution_new(context, pool, model->dim, table));
    return model->family->tabulate != NULL ? model->family->tabulate(context, model, table)
                                           : tabulate_by_pattern(context, model, table);
}
