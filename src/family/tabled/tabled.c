#include "family/tabled/tabled.h"

#include <math.h>

#include "base/pace.h"
#include "base/random.h"

bc_status bc_tabled_start(bc_context *context, bc_model *model, bc_tabled **tabled) {
    *tabled = BC_NEW(model->pool, bc_tabled, 1);
    BC_TRY(bc_pool_check(context, model->pool));
    BC_TRY(bc_distribution_new(context, model->pool, model->dim, &(*tabled)->table));
    (*tabled)->keep = BC_NEW(model->pool, double, (size_t)1 << model->dim);
    (*tabled)->alias = BC_NEW(model->pool, uint32_t, (size_t)1 << model->dim);
    model->prepared = *tabled;
    return bc_pool_check(context, model->pool);
}

/* Vose's construction: each light pattern is topped up from a heavy one. The light ones are stacked
   from the front of `waiting`, and the heavy ones from its end. */
bc_status bc_tabled_finish(bc_context *context, bc_tabled *tabled) {
    const size_t size = bc_distribution_size(&tabled->table);
    BC_SCRATCH(pool);
    uint32_t *waiting = BC_NEW(&pool, uint32_t, size);
    BC_TRY(bc_pool_check(context, &pool));
    size_t light = 0;
    size_t heavy = size;
    BC_TRY_EACH(context, pattern, size, 2 * BC_COST_PASS) {
        tabled->keep[pattern] = tabled->table.probability[pattern] * (double)size;
        tabled->alias[pattern] = (uint32_t)pattern;
        waiting[tabled->keep[pattern] < 1 ? light++ : --heavy] = (uint32_t)pattern;
    }
    while (light > 0 && heavy < size) {
        const uint32_t taker = waiting[--light];
        const uint32_t giver = waiting[heavy];
        tabled->alias[taker] = giver;
        tabled->keep[giver] -= 1 - tabled->keep[taker];
        if (tabled->keep[giver] < 1)
            waiting[light++] = waiting[heavy++];
        BC_TRY(bc_pace(context, BC_COST_PASS));
    }
    return BC_OK;
}

static uint32_t draw_pattern(const bc_tabled *tabled, const bc_key *key, uint64_t row) {
    uint64_t bits[2];
    bc_random_at(key, row, bits);
    const uint32_t first = (uint32_t)(bits[0] >> (64 - tabled->table.dim));
    const double uniform = ((double)(bits[1] >> 12) + 0.5) * 0x1p-52;
    return uniform < tabled->keep[first] ? first : tabled->alias[first];
}

void bc_tabled_draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    (void)kernel;
    for (size_t word = 0; word < BC_TILE_WORDS; word++) {
        uint32_t patterns[64];
        for (size_t row = 0; row < 64; row++)
            patterns[row] =
                draw_pattern(model->prepared, &tile->key, tile->first_row + 64 * word + row);
        for (size_t j = 0; j < model->dim; j++) {
            uint64_t column = 0;
#pragma GCC unroll 64
            for (size_t row = 0; row < 64; row++)
                column |= (uint64_t)(patterns[row] >> j & 1) << row;
            bc_bits_column(&tile->out, j)[word] = column;
        }
    }
}

bc_mass bc_tabled_mass(const bc_model *model, const uint8_t *pattern, double *scratch) {
    (void)scratch;
    const bc_tabled *tabled = model->prepared;
    size_t index = 0;
    for (size_t j = 0; j < model->dim; j++)
        index |= (size_t)pattern[j] << j;
    return (bc_mass){.log_prob = log(tabled->table.probability[index])};
}

bc_status bc_tabled_moments(bc_context *context, const bc_model *model, bc_moments *moments,
                            bool *computed) {
    const bc_tabled *tabled = model->prepared;
    *computed = tabled != NULL;
    return tabled != NULL ? bc_distribution_moments(context, &tabled->table, moments) : BC_OK;
}

bc_status bc_tabled_tabulate(bc_context *context, const bc_model *model, bc_distribution *table) {
    const bc_tabled *tabled = model->prepared;
    return bc_paced_copy(context, table->probability, tabled->table.probability,
                         bc_distribution_size(table));
}
