#include "family/model.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "bind/objects.h"
#include "family/mass.h"
#include "family/sample.h"
#include "family/urns.h"

bc_model *bc_check_model(lua_State *L, int argument) {
    return &((bc_model_object *)luaL_checkudata(L, argument, BC_MODEL_TYPE))->model;
}

const bc_family *bc_check_family(lua_State *L, int argument) {
    const bc_family *family = bc_family_find(luaL_checkstring(L, argument));
    luaL_argcheck(L, family != NULL, argument, "no such family");
    return family;
}

bc_model *bc_push_model(bc_call *call, const bc_family *family, size_t dim) {
    bc_model_object *object = bc_object_new(call->L, sizeof *object, BC_MODEL_TYPE);
    bc_call_check(call, bc_model_new(&call->context, &object->pool, family, dim, &object->model));
    bc_object_weigh(call->L, &object->pool);
    return &object->model;
}

/* The value on top of the stack. */
static void read_parameter(lua_State *L, const bc_parameter *parameter, size_t dim, double *out) {
    const int value = lua_gettop(L);
    if (parameter->shape == BC_SHAPE_NUMBER) {
        if (lua_type(L, value) != LUA_TNUMBER)
            bc_raise(L, "%s must be a number", parameter->key);
        *out = lua_tonumber(L, value);
        return;
    }
    if (parameter->shape != BC_SHAPE_TRIANGLE) {
        const size_t length = bc_parameter_length(parameter->shape, dim);
        if (!bc_read_numbers(L, value, out, length))
            bc_raise(L, "%s must be a list of %I numbers", parameter->key, (lua_Integer)length);
        return;
    }
    if (!lua_istable(L, value) || lua_rawlen(L, value) != dim)
        bc_raise(L, "%s must be a list of %d rows", parameter->key, (int)dim);
    for (size_t i = 0; i < dim; i++) {
        lua_rawgeti(L, value, (lua_Integer)i + 1);
        if (!bc_read_numbers(L, value + 1, out + bc_triangle(i), i + 1))
            bc_raise(L, "row %d of %s must be a list of %d numbers", (int)i + 1, parameter->key,
                     (int)i + 1);
        lua_pop(L, 1);
        bc_pace_triangle(L, i + 1);
    }
}

static void push_parameter(lua_State *L, bc_shape shape, size_t dim, const double *values) {
    if (shape == BC_SHAPE_NUMBER) {
        lua_pushnumber(L, *values);
        return;
    }
    if (shape == BC_SHAPE_TRIANGLE) {
        bc_push_triangle(L, values, dim);
        return;
    }
    bc_push_numbers(L, values, bc_parameter_length(shape, dim));
    for (size_t i = 0; shape == BC_SHAPE_ORDER && i < dim; i++) {
        lua_pushinteger(L, (lua_Integer)values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}

/* model(family, dim, parameters) */
static int new_model(lua_State *L) {
    const bc_family *family = bc_check_family(L, 1);
    const size_t dim = bc_check_count(L, 2);
    luaL_checktype(L, 3, LUA_TTABLE);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_model *model = bc_push_model(&call, family, dim);
    for (size_t k = 0; k < bc_parameter_count(family); k++) {
        lua_getfield(L, 3, family->parameters[k].key);
        read_parameter(L, &family->parameters[k], dim, model->parameter[k]);
        lua_pop(L, 1);
    }
    bc_call_check(&call, bc_model_prepare(&call.context, model));
    bc_object_weigh(L, model->pool);
    return 1;
}

/* families(): a list of {name, keys, and what the family can do} */
static int families(lua_State *L) {
    lua_newtable(L);
    for (size_t k = 0; bc_families[k] != NULL; k++) {
        lua_newtable(L);
        bc_set_string(L, "name", bc_families[k]->name);
        bc_set_boolean(L, "fits", bc_families[k]->fit != NULL);
        bc_set_boolean(L, "closed_margins", bc_families[k]->closed_margins);
        bc_set_boolean(L, "mass_is_estimated", bc_families[k]->mass_is_estimated);
        bc_set_boolean(L, "is_long", bc_families[k]->parameters[0].shape == BC_SHAPE_NUMBER);
        bc_set_boolean(L, "has_table", bc_families[k]->parameters[0].shape == BC_SHAPE_TABLE);
        lua_newtable(L);
        for (size_t p = 0; p < bc_parameter_count(bc_families[k]); p++) {
            lua_pushstring(L, bc_families[k]->parameters[p].key);
            lua_rawseti(L, -2, (lua_Integer)p + 1);
        }
        lua_setfield(L, -2, "keys");
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    return 1;
}

/* least_rho(family, dim, mean) */
static int least_rho(lua_State *L) {
    lua_pushnumber(
        L, bc_urns_least_rho(bc_check_family(L, 1), bc_check_count(L, 2), luaL_checknumber(L, 3)));
    return 1;
}

static int parameters(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    lua_newtable(L);
    for (size_t k = 0; k < bc_parameter_count(model->family); k++) {
        push_parameter(L, model->family->parameters[k].shape, model->dim, model->parameter[k]);
        lua_setfield(L, -2, model->family->parameters[k].key);
    }
    return 1;
}

/* Pushes the logarithms, and then the relative errors if there are any. Returns how many lists. */
static int push_masses(lua_State *L, const bc_model *model, const bc_mass *masses, size_t count) {
    const int lists = model->family->mass_is_estimated ? 2 : 1;
    for (int list = 0; list < lists; list++) {
        lua_createtable(L, count <= INT32_MAX ? (int)count : 0, 0);
        for (size_t k = 0; k < count; k++) {
            lua_pushnumber(L, list == 0 ? masses[k].log_prob : masses[k].error);
            lua_rawseti(L, -2, (lua_Integer)k + 1);
            bc_pace_values(L, k + 1);
        }
    }
    return lists;
}

/* sample(count, seed, with_log_prob, options): bits, then as log_probs if asked for */
static int sample(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    const size_t count = bc_check_count(L, 2);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 3);
    bc_call call;
    bc_call_begin(L, 5, &call);
    bc_mass *masses = lua_toboolean(L, 4) ? bc_push_scratch(&call, count, sizeof *masses) : NULL;
    bc_bits *rows = bc_push_bits(&call, count, model->dim);
    bc_call_check(&call, bc_sample(&call.context, model, seed, rows, masses));
    return 1 + (masses != NULL ? push_masses(L, model, masses, count) : 0);
}

/* stream(count, seed, file, options) */
static int stream(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    const size_t count = bc_check_count(L, 2);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 3);
    bc_call call;
    bc_call_begin(L, 5, &call);
    const bc_rows_file file = bc_check_rows_file(L, 4);
    bc_call_check(&call, bc_rows_stream(&call.context, &file, model, seed, count));
    return 0;
}

/* log_probs(bits, options): a list, and one of relative errors if they are estimated */
static int log_probs(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    const bc_bits *rows = bc_check_bits(L, 2);
    bc_call call;
    bc_call_begin(L, 3, &call);
    bc_mass *masses = bc_push_scratch(&call, rows->rows, sizeof *masses);
    bc_call_check(&call, bc_masses(&call.context, model, rows, masses));
    return push_masses(L, model, masses, rows->rows);
}

/* energies(bits): a list, or nothing if the family has none */
static int energies(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    const bc_bits *rows = bc_check_bits(L, 2);
    luaL_argcheck(L, rows->dim == model->dim, 2, "of another size");
    if (model->family->energy == NULL)
        return 0;
    bc_call call;
    bc_call_begin(L, 0, &call);
    uint8_t pattern[BC_MAX_DIM];
    lua_newtable(L);
    for (size_t row = 0; row < rows->rows; row++) {
        for (size_t j = 0; j < model->dim; j++)
            pattern[j] = bc_bits_get(rows, row, j);
        lua_pushnumber(L, model->family->energy(model, pattern));
        lua_rawseti(L, -2, (lua_Integer)row + 1);
        bc_call_check(&call, bc_pace(&call.context, bc_triangle(model->dim)));
        if (row % 64 == 0)
            bc_call_check(
                &call, bc_progress(&call.context, BC_EVENT_WORK, (double)row, (double)rows->rows));
    }
    return 1;
}

/* moments(options): nothing, if the model is too large for exact ones */
static int moments(lua_State *L) {
    const bc_model *model = bc_check_model(L, 1);
    bc_call call;
    bc_call_begin(L, 2, &call);
    bc_moments *result = bc_push_moments(&call, model->dim);
    bool computed = false;
    bc_call_check(&call, model->family->moments(&call.context, model, result, &computed));
    return computed ? 1 : 0;
}

void bc_open_model(lua_State *L) {
    static const luaL_Reg methods[] = {{"parameters", parameters},
                                       {"moments", moments},
                                       {"energies", energies},
                                       {"sample", sample},
                                       {"stream", stream},
                                       {"log_probs", log_probs},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {
        {"model", new_model}, {"families", families}, {"least_rho", least_rho}, {NULL, NULL}};
    bc_define_type(L, BC_MODEL_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
