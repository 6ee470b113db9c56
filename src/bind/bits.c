#include <string.h>

#include "base/numbers.h"
#include "base/pace.h"
#include "bind/objects.h"
#include "target/tally.h"

bc_bits *bc_check_bits(lua_State *L, int argument) {
    return &((bc_bits_object *)luaL_checkudata(L, argument, BC_BITS_TYPE))->bits;
}

bc_bits *bc_push_bits(bc_call *call, size_t rows, size_t dim) {
    bc_bits_object *object = bc_object_new(call->L, sizeof *object, BC_BITS_TYPE);
    object->bits = bc_bits_new(&object->pool, rows, dim);
    bc_call_check(call, bc_pool_check(&call->context, &object->pool));
    bc_object_weigh(call->L, &object->pool);
    return &object->bits;
}

bc_rows_file bc_check_rows_file(lua_State *L, int argument) {
    static const char *const formats[] = {"csv", "tsv", "npy", NULL};
    luaL_checktype(L, argument, LUA_TTABLE);
    lua_getfield(L, argument, "path");
    lua_getfield(L, argument, "header");
    return (bc_rows_file){.path = bc_check_path(L, -2),
                          .header = luaL_checkstring(L, -1),
                          .format = (bc_format)bc_get_choice(L, argument, "format", formats)};
}

/* bits(rows, dim): all zeros */
static int new_bits(lua_State *L) {
    const size_t rows = bc_check_count(L, 1);
    const size_t dim = bc_check_index(L, 2, BC_MAX_DIM) + 1;
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_push_bits(&call, rows, dim);
    return 1;
}

static int shape(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    lua_pushinteger(L, (lua_Integer)bits->rows);
    lua_pushinteger(L, (lua_Integer)bits->dim);
    return 2;
}

static int get(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    const size_t row = bc_check_index(L, 2, bits->rows);
    lua_pushinteger(L, bc_bits_get(bits, row, bc_check_index(L, 3, bits->dim)));
    return 1;
}

static int set(lua_State *L) {
    bc_bits *bits = bc_check_bits(L, 1);
    const size_t row = bc_check_index(L, 2, bits->rows);
    bc_bits_set(bits, row, bc_check_index(L, 3, bits->dim));
    return 0;
}

/* columns(list): new bits with those columns, in that order */
static int columns(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    bc_call call;
    bc_call_begin(L, 0, &call);
    const bc_bits *chosen = bc_push_bits(&call, bits->rows, lua_rawlen(L, 2));
    for (size_t k = 0; k < chosen->dim; k++) {
        lua_rawgeti(L, 2, (lua_Integer)k + 1);
        memcpy(bc_bits_column(chosen, k), bc_bits_column(bits, bc_check_index(L, -1, bits->dim)),
               bc_divide_up(bits->rows, 64) * sizeof(uint64_t));
        lua_pop(L, 1);
        bc_call_check(&call, bc_pace(&call.context, bits->stride * BC_COST_PASS));
    }
    return 1;
}

/* moments(options, weights) */
static int moments(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    lua_settop(L, 3);
    bc_call call;
    bc_call_begin(L, 2, &call);
    const double *weights = bc_push_scratch_list(&call, 3, bits->rows);
    bc_moments *result = bc_push_moments(&call, bits->dim);
    bc_call_check(&call, weights != NULL ? bc_weighted_moments(&call.context, bits, weights, result)
                                         : bc_bits_moments(&call.context, bits, result));
    return 1;
}

/* counts(): the number of rows with 0 ones, with 1, and so on */
static int counts(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    double *rows_with = bc_push_scratch(&call, bits->dim + 1, sizeof(double));
    for (size_t row = 0; row < bits->rows; row++) {
        size_t ones = 0;
        for (size_t j = 0; j < bits->dim; j++)
            ones += bc_bits_get(bits, row, j);
        rows_with[ones]++;
        bc_call_check(&call, bc_pace(&call.context, 2 * bits->dim));
        if (row % 65536 == 0)
            bc_call_check(
                &call, bc_progress(&call.context, BC_EVENT_WORK, (double)row, (double)bits->rows));
    }
    bc_push_numbers(L, rows_with, bits->dim + 1);
    return 1;
}

/* write(file, options) */
static int write_rows(lua_State *L) {
    const bc_bits *bits = bc_check_bits(L, 1);
    bc_call call;
    bc_call_begin(L, 3, &call);
    const bc_rows_file file = bc_check_rows_file(L, 2);
    bc_call_check(&call, bc_rows_write(&call.context, &file, bits));
    return 0;
}

void bc_open_bits(lua_State *L) {
    static const luaL_Reg methods[] = {
        {"shape", shape},     {"get", get},         {"counts", counts},    {"set", set},
        {"columns", columns}, {"moments", moments}, {"write", write_rows}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"bits", new_bits}, {NULL, NULL}};
    bc_define_type(L, BC_BITS_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
