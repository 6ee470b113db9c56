#include "target/tally.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "kernel/kernel.h"
#include "target/bounds.h"

bc_status bc_tally_new(bc_context *context, bc_pool *pool, size_t dim, bc_tally *tally) {
    *tally = (bc_tally){.dim = dim, .both = BC_NEW(pool, uint64_t, bc_triangle(dim))};
    return bc_pool_check(context, pool);
}

bc_status bc_tally_add(bc_context *context, bc_tally *tally, const bc_bits *bits) {
    const bc_kernel *kernel = bc_kernel_of(context);
    const size_t words = bc_divide_up(bits->rows, BC_TILE_ROWS) * BC_TILE_WORDS;
    BC_TRY_BATCHES(context, batch, tally->dim, tally->dim * (words / 8 + BC_COST_PASS)) {
#pragma omp parallel for schedule(dynamic) num_threads(context->threads) if (words > 16)
        for (size_t i = batch.first; i < batch.end; i++)
            for (size_t j = 0; j <= i; j++)
                tally->both[bc_triangle(i) + j] +=
                    kernel->count_common(bc_bits_column(bits, i), bc_bits_column(bits, j), words);
    }
    tally->rows += bits->rows;
    return BC_OK;
}

size_t bc_tally_block_rows(size_t dim) {
    return dim <= 128 ? 32768 : dim <= 1024 ? 8192 : 2048;
}

static uint64_t ones(const bc_tally *tally, size_t i) {
    return tally->both[bc_triangle(i) + i];
}

void bc_tally_cells(const bc_tally *tally, size_t i, size_t j, double cell[2][2]) {
    const uint64_t both = tally->both[bc_triangle(i) + j];
    cell[1][1] = (double)both;
    cell[1][0] = (double)(ones(tally, i) - both);
    cell[0][1] = (double)(ones(tally, j) - both);
    cell[0][0] = (double)(tally->rows + both - ones(tally, i) - ones(tally, j));
}

bc_status bc_tally_moments(bc_context *context, const bc_tally *tally, bc_moments *moments) {
    const double rows = (double)tally->rows;
    BC_TRY_EACH(context, i, tally->dim, tally->dim * BC_COST_JUMP) {
        bc_moments_set_mean(moments, i, (double)ones(tally, i) / rows);
        for (size_t j = 0; j < i; j++) {
            double cell[2][2];
            bc_tally_cells(tally, i, j, cell);
            const double determinant = cell[1][1] * cell[0][0] - cell[1][0] * cell[0][1];
            bc_moments_set_covariance(moments, i, j, determinant / (rows * rows));
        }
    }
    return bc_snap_to_bounds(context, moments);
}

bc_status bc_bits_moments(bc_context *context, const bc_bits *bits, bc_moments *moments) {
    if (bits->rows == 0)
        return bc_fail(context, BC_BAD_INPUT, "there are no rows, so no means or correlations");
    BC_SCRATCH(pool);
    bc_tally tally;
    BC_TRY(bc_tally_new(context, &pool, bits->dim, &tally));
    while (tally.rows < bits->rows) {
        const bc_bits block = bc_bits_part(bits, tally.rows, bc_tally_block_rows(bits->dim));
        BC_TRY(bc_tally_add(context, &tally, &block));
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)tally.rows, (double)bits->rows));
    }
    return bc_tally_moments(context, &tally, moments);
}

static void weigh_cells(const bc_bits *bits, const double *weights, size_t i, size_t j,
                        double cell[2][2]) {
    for (size_t row = 0; row < bits->rows; row++)
        cell[bc_bits_get(bits, row, i)][bc_bits_get(bits, row, j)] += weights[row];
}

bc_status bc_weighted_moments(bc_context *context, const bc_bits *bits, const double *weights,
                              bc_moments *moments) {
    for (size_t i = 0; i < bits->dim; i++) {
        double own[2][2] = {{0}};
        weigh_cells(bits, weights, i, i, own);
        const double total = own[0][0] + own[1][1];
        bc_moments_set_mean(moments, i, own[1][1] / total);
        BC_TRY_BATCHES(context, batch, i, 2 * bits->rows) {
#pragma omp parallel for num_threads(context->threads) if (i * bits->rows > 65536)
            for (size_t j = batch.first; j < batch.end; j++) {
                double cell[2][2] = {{0}};
                weigh_cells(bits, weights, i, j, cell);
                const double alike = cell[1][1] / total * (cell[0][0] / total);
                const double unlike = cell[1][0] / total * (cell[0][1] / total);
                bc_moments_set_covariance(moments, i, j, alike - unlike);
            }
        }
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)i + 1, (double)bits->dim));
    }
    return bc_snap_to_bounds(context, moments);
}
