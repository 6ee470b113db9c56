/* What a long series asks for, and how near a model of it came. */
#include "family/long/series.h"

#include "bind/objects.h"
#include "bind/parameters.h"

/* survey_series(dim, parameters): the largest correlation in size, the reach of the pairs, how many
   are out of range, and the two times of the worst */
static int survey_series(lua_State *L) {
    const size_t dim = bc_check_count(L, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_model *model = bc_push_model(&call, bc_family_find("shocks"), dim);
    bc_series_survey survey;
    bc_read_parameters(&call, 2, model);
    bc_call_check(&call, bc_series_survey_pairs(&call.context, model, &survey));
    lua_pushnumber(L, survey.largest);
    lua_pushnumber(L, survey.reach);
    lua_pushinteger(L, (lua_Integer)survey.out_of_range);
    lua_pushinteger(L, (lua_Integer)survey.worst[0] + 1);
    lua_pushinteger(L, (lua_Integer)survey.worst[1] + 1);
    return 5;
}

/* measure_series(model): the worst error, and its pair */
static int measure_series(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    luaL_argcheck(L, model->family->moments == bc_series_moments, 1, "no series");
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_worst_error worst;
    bc_call_check(&call, bc_series_measure(&call.context, model, &worst));
    lua_pushnumber(L, worst.size);
    bc_push_indices(L, worst.where, 2);
    return 2;
}

void bc_open_series(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"survey_series", survey_series}, {"measure_series", measure_series}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
