/* Rows are told apart by 64-bit tabulation hashes, in a table with linear probing. Two different
   rows share a hash with chance 2^-64. */
#include "family/classes/rows.h"

#include <string.h>

#include "base/pace.h"
#include "family/mass.h"
#include "family/sample.h"

enum { COPY_DRAWS = 1 << 16 };

/* In rows times classes times variables. */
static const double MOST_SUMMED_WORK = 1e9;

typedef struct bc_row_slot {
    uint64_t hash;
    size_t number; /* of the distinct row, from 1; 0 in an empty slot */
} slot;

static void hash_tile(const bc_distinct_rows *distinct, const bc_bits *rows, size_t tile,
                      uint64_t hashes[BC_TILE_ROWS]) {
    memset(hashes, 0, BC_TILE_ROWS * sizeof *hashes);
    for (size_t j = 0; j < rows->dim; j++) {
        const uint64_t *words = bc_bits_column(rows, j) + tile * BC_TILE_WORDS;
        for (size_t word = 0; word < BC_TILE_WORDS; word++)
            for (uint64_t ones = words[word]; ones != 0; ones &= ones - 1)
                hashes[64 * word + (size_t)__builtin_ctzll(ones)] ^= distinct->keys[j];
    }
}

static slot *find_slot(const bc_distinct_rows *distinct, uint64_t hash) {
    size_t place = hash & (distinct->slots - 1);
    while (distinct->table[place].number != 0 && distinct->table[place].hash != hash)
        place = (place + 1) & (distinct->slots - 1);
    return &distinct->table[place];
}

static void add_tile(const bc_observations *data, size_t tile, bc_distinct_rows *distinct) {
    uint64_t hashes[BC_TILE_ROWS];
    hash_tile(distinct, data->rows, tile, hashes);
    const size_t first = tile * BC_TILE_ROWS;
    for (size_t row = first; row < bc_min(first + BC_TILE_ROWS, data->rows->rows); row++) {
        const double weight = data->weights != NULL ? data->weights[row] : 1;
        if (weight == 0)
            continue;
        slot *found = find_slot(distinct, hashes[row - first]);
        if (found->number == 0) {
            bc_bits_copy_row(data->rows, row, &distinct->rows, distinct->rows.rows);
            *found = (slot){hashes[row - first], ++distinct->rows.rows};
        }
        distinct->weight[found->number - 1] += weight;
        distinct->seen++;
    }
}

bc_status bc_distinct_rows_new(bc_context *context, bc_pool *pool, const bc_observations *data,
                               bc_distinct_rows *distinct) {
    const size_t dim = data->rows->dim;
    const size_t most = bc_min(data->rows->rows, dim < 40 ? (size_t)1 << dim : SIZE_MAX);
    size_t slots = 2;
    while (slots < 2 * most)
        slots *= 2;
    *distinct = (bc_distinct_rows){.rows = bc_bits_new(pool, most, dim),
                                   .weight = BC_NEW(pool, double, most),
                                   .keys = BC_NEW(pool, uint64_t, dim + 1),
                                   .slots = slots,
                                   .table = BC_NEW(pool, slot, slots)};
    BC_TRY(bc_pool_check(context, pool));
    const bc_key key = bc_key_of(0, BC_STREAM_CLASSES);
    for (size_t j = 0; j < dim; j++)
        bc_random_at(&key, j, distinct->keys + j);
    distinct->rows.rows = 0;
    BC_TRY_EACH(context, tile, bc_divide_up(data->rows->rows, BC_TILE_ROWS),
                BC_TILE_ROWS * (4 * dim + BC_COST_JUMP)) {
        add_tile(data, tile, distinct);
    }
    const double total = bc_sum(distinct->weight, distinct->rows.rows);
    for (size_t row = 0; row < distinct->rows.rows; row++)
        distinct->weight[row] /= total;
    return BC_OK;
}

static bc_status add_up_masses(bc_context *context, const bc_model *model, const bc_bits *rows,
                               double *chance) {
    BC_SCRATCH(pool);
    bc_mass *masses = BC_NEW(&pool, bc_mass, rows->rows);
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(bc_masses(context, model, rows, masses));
    for (size_t row = 0; row < rows->rows; row++)
        *chance = fmin(*chance + exp(masses[row].log_prob), 1);
    return BC_OK;
}

static bc_status count_copies(bc_context *context, const bc_model *model,
                              const bc_distinct_rows *distinct, double *chance) {
    BC_SCRATCH(pool);
    bc_sampler sampler;
    bc_bits drawn = bc_bits_new(&pool, COPY_DRAWS, model->dim);
    BC_TRY(bc_sampler_new(context, &pool, model, bc_key_of(0, BC_STREAM_MEASURE), &sampler));
    BC_TRY(bc_sampler_fill(context, &sampler, &drawn));
    BC_TRY_EACH(context, tile, COPY_DRAWS / BC_TILE_ROWS, BC_TILE_ROWS * (model->dim + 100)) {
        uint64_t hashes[BC_TILE_ROWS];
        hash_tile(distinct, &drawn, tile, hashes);
        for (size_t row = 0; row < BC_TILE_ROWS; row++)
            *chance += find_slot(distinct, hashes[row])->number != 0 ? 1.0 / COPY_DRAWS : 0;
    }
    return BC_OK;
}

bc_status bc_chance_of_copy(bc_context *context, const bc_model *model,
                            const bc_distinct_rows *distinct, double *chance,
                            double *standard_error) {
    *chance = *standard_error = 0;
    if ((double)distinct->rows.rows * (double)(model->classes * model->dim) <= MOST_SUMMED_WORK)
        return add_up_masses(context, model, &distinct->rows, chance);
    BC_TRY(count_copies(context, model, distinct, chance));
    /* Padded, so that none or all does not pass for certain. */
    const double padded = (*chance * COPY_DRAWS + 1) / (COPY_DRAWS + 2);
    *standard_error = sqrt(padded * (1 - padded) / COPY_DRAWS);
    return BC_OK;
}
