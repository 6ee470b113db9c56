#include "design/design.h"

#include "bind/objects.h"

#define DESIGN_TYPE "bitcorr.design"

typedef struct {
    bc_pool pool;
    bc_design design;
} design_object;

static const bc_design *check_design(lua_State *L) {
    return &((design_object *)luaL_checkudata(L, 1, DESIGN_TYPE))->design;
}

static bc_structure check_structure(lua_State *L, int argument) {
    luaL_checktype(L, argument, LUA_TTABLE);
    return (bc_structure){.decays = lua_getfield(L, argument, "rate") != LUA_TNIL,
                          .is_cohort = lua_getfield(L, argument, "subject") != LUA_TNIL,
                          .within = bc_get_number(L, argument, "within"),
                          .between = bc_get_number(L, argument, "between"),
                          .rate = bc_get_number(L, argument, "rate"),
                          .subject = bc_get_number(L, argument, "subject")};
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
    const bc_structure structure = check_structure(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    const double *means = bc_push_scratch_list(&call, 2, rows);
    const double *clusters = bc_push_scratch_list(&call, 3, rows);
    const double *periods = bc_push_scratch_list(&call, 4, rows);
    const double *subjects = bc_push_scratch_list(&call, 5, rows);
    bc_member *members = bc_push_scratch(&call, rows, sizeof *members);
    for (size_t k = 0; k < rows; k++)
        members[k] = (bc_member){.row = k,
                                 .cluster = code_at(L, clusters, k, rows),
                                 .subject = code_at(L, subjects, k, rows),
                                 .period = periods != NULL ? periods[k] : 0,
                                 .mean = means[k]};
    design_object *object = bc_object_new(L, sizeof *object, DESIGN_TYPE);
    bc_call_check(&call, bc_design_new(&call.context, &object->pool, structure, members, rows,
                                       &object->design));
    bc_object_weigh(L, &object->pool);
    return 1;
}

/* open(): the clusters that need a model; and of the others, the worst error and how many are
   regressions */
static int open_clusters(lua_State *L) {
    const bc_design *design = check_design(L);
    lua_Integer count = 0;
    lua_Integer regressed = 0;
    lua_newtable(L);
    for (size_t c = 0; c < design->cluster_count; c++) {
        regressed += design->clusters[c].regressions != NULL;
        if (!design->clusters[c].closed) {
            lua_pushinteger(L, (lua_Integer)c + 1);
            lua_rawseti(L, -2, ++count);
        }
    }
    lua_pushnumber(L, design->worst_error);
    lua_pushinteger(L, regressed);
    return 3;
}

/* corr(lag, same_subject) */
static int corr(lua_State *L) {
    lua_pushnumber(L, bc_structure_corr(&check_design(L)->structure, luaL_checknumber(L, 2),
                                        lua_toboolean(L, 3)));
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
    static const luaL_Reg methods[] = {{"open", open_clusters},    {"corr", corr},
                                       {"rows", rows_of},          {"draw", draw},
                                       {"draw_model", draw_model}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"design", new_design}, {NULL, NULL}};
    bc_define_type(L, DESIGN_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
