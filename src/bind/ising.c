#include "family/tabled/ising.h"

#include "base/numbers.h"
#include "bind/objects.h"

static const bc_model *check_ising(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    luaL_argcheck(L, model->family == &bc_family_ising, 1, "not an ising model");
    return model;
}

/* ising_energies(model, bits): a list */
static int energies(lua_State *L) {
    const bc_model *model = check_ising(L);
    const bc_bits *rows = bc_check_bits(L, 2);
    luaL_argcheck(L, rows->dim == model->dim, 2, "of another size");
    bc_call call;
    bc_call_begin(L, 0, &call);
    uint8_t pattern[BC_MAX_DIM];
    lua_newtable(L);
    for (size_t row = 0; row < rows->rows; row++) {
        for (size_t j = 0; j < model->dim; j++)
            pattern[j] = bc_bits_get(rows, row, j);
        lua_pushnumber(L, bc_ising_energy(model, pattern));
        lua_rawseti(L, -2, (lua_Integer)row + 1);
        if (row % 64 == 0)
            bc_call_check(
                &call, bc_progress(&call.context, BC_EVENT_WORK, (double)row, (double)rows->rows));
    }
    return 1;
}

/* cox_wermuth(model): a triangle */
static int cox_wermuth(lua_State *L) {
    const bc_model *model = check_ising(L);
    bc_call call;
    bc_call_begin(L, 0, &call);
    double *triangle = bc_push_scratch(&call, bc_triangle(model->dim), sizeof *triangle);
    bc_call_check(&call, bc_cox_wermuth(&call.context, model, triangle));
    bc_push_triangle(L, triangle, model->dim);
    return 1;
}

void bc_open_ising(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"ising_energies", energies}, {"cox_wermuth", cox_wermuth}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
