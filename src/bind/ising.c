#include "family/tabled/ising.h"

#include "base/numbers.h"
#include "bind/objects.h"

static const bc_model *check_ising(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    luaL_argcheck(L, model->family == &bc_family_ising, 1, "not an ising model");
    return model;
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
    static const luaL_Reg functions[] = {{"cox_wermuth", cox_wermuth}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
