/* Samples that build on something: given values, exact counts, or data to extend. */
#include "base/random.h"
#include "bind/objects.h"
#include "derive/counts.h"
#include "derive/given.h"
#include "family/conditionals/conditionals.h"

/* sample_given(model, variables, values, count, seed, most, options): bits, and how many of their
   rows were found */
static int sample_given(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    luaL_checktype(L, 3, LUA_TTABLE);
    const size_t count = lua_rawlen(L, 2);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 5);
    const size_t most = bc_check_count(L, 6);
    bc_call call;
    bc_call_begin(L, 7, &call);
    size_t *variables = bc_push_scratch(&call, count, sizeof *variables);
    bc_read_indices(L, 2, model->dim, variables, count);
    const bc_given given = {count, variables, bc_push_scratch_list(&call, 3, count)};
    bc_bits *rows = bc_push_bits(&call, bc_check_count(L, 4), model->dim);
    size_t found = 0;
    bc_call_check(&call, bc_sample_given(&call.context, model, &given, seed, most, rows, &found));
    lua_pushinteger(L, (lua_Integer)found);
    return 2;
}

/* exact_counts(distribution, moments, count, seed, options): bits, and whether none are nearer */
static int exact_counts(lua_State *L) {
    const bc_distribution *table = bc_check_distribution(L, 1);
    const bc_moments *target = bc_check_moments(L, 2);
    const size_t count = bc_check_count(L, 3);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 4);
    luaL_argcheck(L, target->dim == table->dim && count > 0, 2, "of another size, or no rows");
    bc_call call;
    bc_call_begin(L, 5, &call);
    bc_bits *rows = bc_push_bits(&call, count, table->dim);
    bool nearest = false;
    bc_call_check(&call, bc_exact_counts(&call.context, table, target, seed, rows, &nearest));
    lua_pushboolean(L, nearest);
    return 2;
}

/* new_column(bits, moments, seed, options): the column; then its coefficients, and the correlations
   and the mean that they give. The moments are those of the bits, and last the new column's. */
static int new_column(lua_State *L) {
    const bc_bits *rows = bc_check_bits(L, 1);
    const bc_moments *target = bc_check_moments(L, 2);
    bc_random random = bc_random_start((uint64_t)luaL_checkinteger(L, 3), BC_STREAM_COLUMN);
    luaL_argcheck(L, target->dim == rows->dim + 1 && rows->rows > 0, 2, "of another size");
    bc_call call;
    bc_call_begin(L, 4, &call);
    const bc_column_fit fit = {.coefficients = bc_push_scratch(&call, target->dim, sizeof(double)),
                               .attained = bc_push_scratch(&call, target->dim, sizeof(double)),
                               .chances = bc_push_scratch(&call, rows->rows, sizeof(double))};
    bc_call_check(&call, bc_conditionals_fit_column(&call.context, bc_family_find("logistic"), rows,
                                                    target, &fit));
    bc_bits *column = bc_push_bits(&call, rows->rows, 1);
    for (size_t row = 0; row < rows->rows; row++)
        if (bc_random_uniform(&random) < fit.chances[row])
            bc_bits_set(column, row, 0);
    bc_push_numbers(L, fit.coefficients, target->dim);
    bc_push_numbers(L, fit.attained, rows->dim);
    lua_pushnumber(L, bc_sum(fit.chances, rows->rows) / (double)rows->rows);
    return 4;
}

void bc_open_derived(lua_State *L) {
    static const luaL_Reg functions[] = {{"sample_given", sample_given},
                                         {"exact_counts", exact_counts},
                                         {"new_column", new_column},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    bc_set_integer(L, "max_counted_dim", BC_MAX_COUNTED_DIM);
}
