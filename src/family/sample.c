#include "family/sample.h"

#include <omp.h>

#include "base/numbers.h"

bc_status bc_sampler_new(bc_context *context, bc_pool *pool, const bc_model *model, bc_key key,
                         bc_sampler *sampler) {
    char *scratch = bc_pool_take(pool, (size_t)context->threads, bc_tile_scratch_bytes(model->dim));
    *sampler = (bc_sampler){.model = model, .key = key, .scratch = scratch};
    return bc_pool_check(context, pool);
}

static void *own_scratch(const bc_sampler *sampler) {
    const size_t thread = (size_t)omp_get_thread_num();
    return sampler->scratch + thread * bc_tile_scratch_bytes(sampler->model->dim);
}

static double row_log_prob(const bc_sampler *sampler, const bc_bits *rows, size_t row) {
    const bc_model *model = sampler->model;
    double *numbers = own_scratch(sampler);
    uint8_t *pattern = (uint8_t *)(numbers + model->dim);
    for (size_t j = 0; j < model->dim; j++)
        pattern[j] = bc_bits_get(rows, row, j);
    return model->family->log_prob(model, pattern, numbers);
}

void bc_sampler_draw(const bc_context *context, bc_sampler *sampler, bc_bits *rows,
                     double *log_prob) {
    const bc_kernel *kernel = bc_kernel_of(context);
    const bool shared = rows->rows > BC_TILE_ROWS;
#pragma omp parallel for schedule(static) num_threads(context->threads) if (shared)
    for (size_t first = 0; first < rows->rows; first += BC_TILE_ROWS) {
        const bc_tile tile = {.key = sampler->key,
                              .first_row = sampler->next_row + first,
                              .out = bc_bits_part(rows, first, BC_TILE_ROWS),
                              .scratch = own_scratch(sampler)};
        sampler->model->family->draw(sampler->model, kernel, &tile);
        for (size_t row = 0; log_prob != NULL && row < tile.out.rows; row++)
            log_prob[first + row] = row_log_prob(sampler, &tile.out, row);
    }
    bc_bits_trim(rows);
    sampler->next_row += rows->rows;
}

size_t bc_sampler_block_rows(const bc_context *context, size_t dim) {
    const size_t tiles_each = bc_max(1, 2048 / bc_max(dim, 8));
    return tiles_each * (size_t)context->threads * BC_TILE_ROWS;
}

bc_status bc_sample(bc_context *context, const bc_model *model, uint64_t seed, bc_bits *rows,
                    double *log_prob) {
    BC_SCRATCH(pool);
    bc_sampler sampler;
    BC_TRY(bc_sampler_new(context, &pool, model, bc_key_of(seed, BC_STREAM_ROWS), &sampler));
    while (sampler.next_row < rows->rows) {
        const size_t first = sampler.next_row;
        bc_bits block = bc_bits_part(rows, first, bc_sampler_block_rows(context, model->dim));
        bc_sampler_draw(context, &sampler, &block, log_prob != NULL ? log_prob + first : NULL);
        BC_TRY(bc_progress(context, BC_EVENT_DRAWN, (double)sampler.next_row, (double)rows->rows));
    }
    return BC_OK;
}

bc_status bc_log_probs(bc_context *context, const bc_model *model, const bc_bits *rows,
                       double *log_prob) {
    if (rows->dim != model->dim)
        return bc_fail(context, BC_BAD_INPUT, "the rows have %zu variables, and the model has %zu",
                       rows->dim, model->dim);
    BC_SCRATCH(pool);
    bc_sampler sampler;
    BC_TRY(bc_sampler_new(context, &pool, model, (bc_key){{0}}, &sampler));
    const size_t block = (size_t)context->threads * bc_max(1, 4096 / model->dim);
    for (size_t first = 0; first < rows->rows; first += block) {
        const size_t end = bc_min(first + block, rows->rows);
#pragma omp parallel for schedule(static) num_threads(context->threads) if (end > first + 1)
        for (size_t row = first; row < end; row++)
            log_prob[row] = row_log_prob(&sampler, rows, row);
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)end, (double)rows->rows));
    }
    return BC_OK;
}
