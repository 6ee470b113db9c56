#include "design/design.h"

#include <math.h>

#include "bind/objects.h"

#define DESIGN_TYPE "bitcorr.design"

typedef struct {
    bc_pool pool;
    bc_design design;
} design_object;

static const bc_design *check_design(lua_State *L) {
    return &((design_object *)luaL_checkudata(L, 1, DESIGN_TYPE))->design;
}

/* Copies a list of the structure's into the pool. */
static const double *read_list(bc_call *call, bc_pool *pool, const char *key, size_t *count) {
    lua_State *L = call->L;
    double *values = NULL;
    if (lua_getfield(L, 1, key) == LUA_TTABLE) {
        *count = lua_rawlen(L, -1);
        values = BC_NEW(pool, double, *count);
        bc_call_check(call, bc_pool_check(&call->context, pool));
        luaL_argcheck(L, bc_read_numbers(L, lua_gettop(L), values, *count), 1, "no numbers");
    }
    lua_pop(L, 1);
    return values;
}

static bool has_field(lua_State *L, const char *key) {
    const bool found = lua_getfield(L, 1, key) != LUA_TNIL;
    lua_pop(L, 1);
    return found;
}

static bc_structure check_structure(bc_call *call, bc_pool *pool) {
    lua_State *L = call->L;
    luaL_checktype(L, 1, LUA_TTABLE);
    bc_structure structure = {.scale = (bc_scale)bc_get_choice(L, 1, "scale", bc_scale_names),
                              .decays = has_field(L, "rate"),
                              .is_cohort = has_field(L, "subject"),
                              .within = bc_get_number(L, 1, "within"),
                              .between = bc_get_number(L, 1, "between"),
                              .rate = bc_get_number(L, 1, "rate"),
                              .subject = bc_get_number(L, 1, "subject")};
    structure.by_lag = read_list(call, pool, "by_lag", &structure.count);
    structure.by_period = read_list(call, pool, "by_period", &structure.count);
    if (structure.by_period != NULL)
        structure.count = (size_t)lround(sqrt((double)structure.count));
    return structure;
}

static double check_period(lua_State *L, const bc_structure *structure, double period) {
    if (structure->by_period != NULL && !(period >= 1 && period <= (double)structure->count))
        bc_raise(L, "a period is outside the matrix");
    return period;
}

static size_t code_at(lua_State *L, const double *codes, size_t k, size_t rows) {
    if (codes != NULL && !(codes[k] >= 1 && codes[k] <= (double)rows))
        bc_raise(L, "a code is out of range");
    return codes != NULL ? (size_t)codes[k] - 1 : 0;
}

/* design(structure, means, clusters, periods, subjects): clusters and subjects count from 1, and
   the last two lists may be nil */
static int new_design(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    lua_settop(L, 5);
    const size_t rows = lua_rawlen(L, 2);
    bc_call call;
    bc_call_begin(L, 0, &call);
    const double *means = bc_push_scratch_list(&call, 2, rows);
    const double *clusters = bc_push_scratch_list(&call, 3, rows);
    const double *periods = bc_push_scratch_list(&call, 4, rows);
    const double *subjects = bc_push_scratch_list(&call, 5, rows);
    bc_member *members = bc_push_scratch(&call, rows, sizeof *members);
    design_object *object = bc_object_new(L, sizeof *object, DESIGN_TYPE);
    const bc_structure structure = check_structure(&call, &object->pool);
    for (size_t k = 0; k < rows; k++)
        members[k] =
            (bc_member){.row = k,
                        .cluster = code_at(L, clusters, k, rows),
                        .subject = code_at(L, subjects, k, rows),
                        .period = check_period(L, &structure, periods != NULL ? periods[k] : 0),
                        .mean = means[k]};
    bc_call_check(&call, bc_design_new(&call.context, &object->pool, structure, members, rows,
                                       &object->design));
    bc_object_weigh(L, &object->pool);
    return 1;
}

/* open(): the clusters that need a model; and of the others, the worst error and the set of their
   forms */
static int open_clusters(lua_State *L) {
    const bc_design *design = check_design(L);
    lua_Integer count = 0;
    lua_newtable(L);
    lua_pushnumber(L, design->worst_error);
    lua_newtable(L);
    for (size_t c = 0; c < design->cluster_count; c++) {
        if (design->clusters[c].closed) {
            bc_set_boolean(L, bc_cluster_form(&design->clusters[c]), true);
        } else {
            lua_pushinteger(L, (lua_Integer)c + 1);
            lua_rawseti(L, -4, ++count);
        }
    }
    return 3;
}

/* value(period, other_period, same_subject): on the structure's scale */
static int value(lua_State *L) {
    const bc_structure *structure = &check_design(L)->structure;
    lua_pushnumber(L, bc_structure_value(
                          structure, check_period(L, structure, luaL_checknumber(L, 2)),
                          check_period(L, structure, luaL_checknumber(L, 3)), lua_toboolean(L, 4)));
    return 1;
}

/* rows(cluster): in the order that its model must have */
static int rows_of(lua_State *L) {
    const bc_design *design = check_design(L);
    const bc_cluster *cluster = &design->clusters[bc_check_index(L, 2, design->cluster_count)];
    lua_newtable(L);
    for (size_t k = 0; k < cluster->size; k++) {
        lua_pushinteger(L, (lua_Integer)cluster->members[k].row + 1);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    return 1;
}

/* draw(replicates, seed, has_closed, options): bits, with the closed clusters filled in */
static int draw(lua_State *L) {
    const bc_design *design = check_design(L);
    const size_t replicates = bc_check_count(L, 2);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 3);
    bc_call call;
    bc_call_begin(L, 5, &call);
    bc_bits *out = bc_push_bits(&call, design->rows, replicates);
    if (lua_toboolean(L, 4))
        bc_call_check(&call, bc_design_draw(&call.context, design, seed, out));
    return 1;
}

/* draw_model(bits, clusters, model, seed, options) */
static int draw_model(lua_State *L) {
    const bc_design *design = check_design(L);
    bc_bits *out = bc_check_bits(L, 2);
    luaL_argcheck(L, out->rows == design->rows, 2, "of another length");
    luaL_argcheck(L, lua_istable(L, 3) && lua_rawlen(L, 3) > 0, 3, "no list of clusters");
    const size_t count = lua_rawlen(L, 3);
    const bc_model *model = bc_check_model(L, 4);
    const uint64_t seed = (uint64_t)luaL_checkinteger(L, 5);
    bc_call call;
    bc_call_begin(L, 6, &call);
    size_t *clusters = bc_push_scratch(&call, count, sizeof *clusters);
    bc_read_indices(L, 3, design->cluster_count, clusters, count);
    bc_call_check(&call,
                  bc_design_draw_model(&call.context, design, clusters, count, model, seed, out));
    return 0;
}

void bc_open_design(lua_State *L) {
    static const luaL_Reg methods[] = {{"open", open_clusters},    {"value", value},
                                       {"rows", rows_of},          {"draw", draw},
                                       {"draw_model", draw_model}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"design", new_design}, {NULL, NULL}};
    bc_define_type(L, DESIGN_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
