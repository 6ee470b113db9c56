#include <math.h>

#include "base/normal.h"
#include "base/pace.h"
#include "bind/objects.h"
#include "target/bounds.h"
#include "target/extreme.h"
#include "target/merit.h"
#include "target/random.h"
#include "target/scales.h"

bc_moments *bc_check_moments(lua_State *L, int argument) {
    return &((bc_moments_object *)luaL_checkudata(L, argument, BC_MOMENTS_TYPE))->moments;
}

bc_moments *bc_push_moments(bc_call *call, size_t dim) {
    bc_moments_object *object = bc_object_new(call->L, sizeof *object, BC_MOMENTS_TYPE);
    bc_call_check(call, bc_moments_new(&call->context, &object->pool, dim, &object->moments));
    bc_object_weigh(call->L, &object->pool);
    return &object->moments;
}

void bc_keep_latent(lua_State *L, int argument) {
    bc_moments_object *object = luaL_checkudata(L, argument, BC_MOMENTS_TYPE);
    if (object->moments.latent != NULL)
        return;
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_call_check(&call, bc_moments_keep_latent(&call.context, &object->pool, &object->moments));
}

typedef struct {
    bc_moments *moments;
    size_t i, j;
} pair;

static pair check_pair(lua_State *L) {
    bc_moments *moments = bc_check_moments(L, 1);
    return (pair){moments, bc_check_index(L, 2, moments->dim), bc_check_index(L, 3, moments->dim)};
}

/* moments(means): independent variables */
static int new_moments(lua_State *L) {
    luaL_checktype(L, 1, LUA_TTABLE);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_moments *moments = bc_push_moments(&call, lua_rawlen(L, 1));
    luaL_argcheck(L, bc_read_numbers(L, 1, moments->mean, moments->dim), 1, "not all numbers");
    for (size_t i = 0; i < moments->dim; i++)
        bc_moments_set_mean(moments, i, moments->mean[i]);
    return 1;
}

static int normal_cdf(lua_State *L) {
    lua_pushnumber(L, bc_normal_cdf(luaL_checknumber(L, 1)));
    return 1;
}

static int means(lua_State *L) {
    const bc_moments *moments = bc_check_moments(L, 1);
    bc_push_numbers(L, moments->mean, moments->dim);
    return 1;
}

/* row(i): its correlations, up to the diagonal */
static int row(lua_State *L) {
    const bc_moments *moments = bc_check_moments(L, 1);
    const size_t i = bc_check_index(L, 2, moments->dim);
    bc_push_numbers(L, moments->corr + i * moments->dim, i + 1);
    return 1;
}

static int corr(lua_State *L) {
    const pair at = check_pair(L);
    lua_pushnumber(L, bc_moments_corr(at.moments, at.i, at.j));
    return 1;
}

static int cross(lua_State *L) {
    const pair at = check_pair(L);
    lua_pushnumber(L, bc_moments_cross(at.moments, at.i, at.j));
    return 1;
}

static int bounds(lua_State *L) {
    const pair at = check_pair(L);
    const bc_range range = bc_pair_bounds(at.moments, at.i, at.j);
    lua_pushnumber(L, range.low);
    lua_pushnumber(L, range.high);
    return 2;
}

static int set_corr(lua_State *L) {
    const pair at = check_pair(L);
    luaL_argcheck(L, at.i != at.j, 3, "on the diagonal");
    bc_moments_set_corr(at.moments, at.i, at.j, luaL_checknumber(L, 4));
    bc_moments_note_latent(at.moments, at.i, at.j, NAN);
    return 0;
}

static bool has_constant(pair at) {
    return bc_moments_constant(at.moments, at.i) || bc_moments_constant(at.moments, at.j);
}

/* A pair with a constant counts as independent, on every scale. */
static int odds_ratio(lua_State *L) {
    const pair at = check_pair(L);
    lua_pushnumber(L, has_constant(at) ? 1 : bc_odds_ratio(at.moments, at.i, at.j));
    return 1;
}

static int latent(lua_State *L) {
    const pair at = check_pair(L);
    const double given = at.i == at.j ? 1 : bc_moments_given_latent(at.moments, at.i, at.j);
    lua_pushnumber(L, isnan(given) ? bc_latent(at.moments, at.i, at.j) : given);
    return 1;
}

static int cov(lua_State *L) {
    const pair at = check_pair(L);
    const double mean = at.moments->mean[at.i];
    lua_pushnumber(L, at.i == at.j ? mean * (1 - mean)
                                   : bc_moments_covariance(at.moments, at.i, at.j));
    return 1;
}

static int kappa(lua_State *L) {
    const pair at = check_pair(L);
    if (at.i == at.j)
        lua_pushnumber(L, 1);
    else
        lua_pushnumber(L, has_constant(at) ? 0 : bc_kappa(at.moments, at.i, at.j));
    return 1;
}

static int set_through(lua_State *L,
                       double (*to_corr)(const bc_moments *, size_t, size_t, double)) {
    const pair at = check_pair(L);
    luaL_argcheck(L, at.i != at.j && !has_constant(at), 3, "not a pair of varying variables");
    bc_moments_set_corr(at.moments, at.i, at.j,
                        to_corr(at.moments, at.i, at.j, luaL_checknumber(L, 4)));
    bc_moments_note_latent(at.moments, at.i, at.j, NAN);
    return 0;
}

static int set_odds_ratio(lua_State *L) {
    return set_through(L, bc_corr_from_odds_ratio);
}

static int set_latent(lua_State *L) {
    const pair at = check_pair(L);
    const double given = luaL_checknumber(L, 4);
    set_through(L, bc_corr_from_latent);
    bc_keep_latent(L, 1);
    bc_moments_note_latent(at.moments, at.i, at.j, given);
    return 0;
}

static int set_cov(lua_State *L) {
    return set_through(L, bc_corr_from_covariance);
}

static int set_kappa(lua_State *L) {
    return set_through(L, bc_corr_from_kappa);
}

/* merit(achieved, norm): nothing where it is undefined */
static int merit(lua_State *L) {
    static const char *const norms[] = {"spectral", "frobenius", NULL};
    const bc_moments *target = bc_check_moments(L, 1);
    const bc_moments *achieved = bc_check_moments(L, 2);
    const bc_norm norm = (bc_norm)luaL_checkoption(L, 3, "spectral", norms);
    luaL_argcheck(L, target->dim == achieved->dim, 2, "of another size");
    bc_call call;
    bc_call_begin(L, 0, &call);
    double tau = 0;
    bc_call_check(&call, bc_merit(&call.context, target, achieved, norm, &tau));
    lua_pushnumber(L, tau);
    return isnan(tau) ? 0 : 1;
}

/* random_moments(dim, seed, options): the options hold the recipe too */
static int random_moments(lua_State *L) {
    const size_t dim = bc_check_count(L, 1);
    luaL_checktype(L, 3, LUA_TTABLE);
    const bc_random_recipe recipe = {.difficulty = bc_get_number(L, 3, "difficulty"),
                                     .permutations = (size_t)bc_get_number(L, 3, "permutations"),
                                     .sweeps = (size_t)bc_get_number(L, 3, "sweeps"),
                                     .seed = (uint64_t)luaL_checkinteger(L, 2)};
    bc_call call;
    bc_call_begin(L, 3, &call);
    bc_moments *target = bc_push_moments(&call, dim);
    bc_call_check(&call, bc_random_target(&call.context, &recipe, target));
    return 1;
}

/* subset(variables, lambda): new moments of those, with their correlations times lambda */
static int subset(lua_State *L) {
    const bc_moments *whole = bc_check_moments(L, 1);
    const double lambda = luaL_optnumber(L, 3, 1);
    luaL_checktype(L, 2, LUA_TTABLE);
    bc_call call;
    bc_call_begin(L, 0, &call);
    size_t *chosen = bc_push_scratch(&call, lua_rawlen(L, 2), sizeof *chosen);
    bc_moments *part = bc_push_moments(&call, lua_rawlen(L, 2));
    const bool keeps_latent = whole->latent != NULL && lambda == 1;
    if (keeps_latent)
        bc_keep_latent(L, lua_gettop(L));
    bc_read_indices(L, 2, whole->dim, chosen, part->dim);
    bc_call_check(&call, bc_moments_reorder(&call.context, whole, chosen, part));
    for (size_t i = 0; i < part->dim; i++) {
        for (size_t j = 0; j < i; j++)
            bc_moments_set_corr(part, i, j, lambda * bc_moments_corr(part, i, j));
        for (size_t j = 0; keeps_latent && j < i; j++)
            bc_moments_note_latent(part, i, j,
                                   bc_moments_given_latent(whole, chosen[i], chosen[j]));
        bc_call_check(&call, bc_pace(&call.context, i * BC_COST_JUMP));
    }
    bc_call_check(&call, bc_snap_to_bounds(&call.context, part));
    return 1;
}

static int snap_to_bounds(lua_State *L) {
    bc_moments *moments = bc_check_moments(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_call_check(&call, bc_snap_to_bounds(&call.context, moments));
    return 0;
}

/* Returns their number, and the pair furthest out. */
static int out_of_bounds(lua_State *L) {
    const bc_moments *moments = bc_check_moments(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    size_t count = 0;
    size_t worst[2] = {0, 0};
    bc_call_check(&call, bc_count_out_of_bounds(&call.context, moments, &count, worst));
    lua_pushinteger(L, (lua_Integer)count);
    lua_pushinteger(L, (lua_Integer)worst[0] + 1);
    lua_pushinteger(L, (lua_Integer)worst[1] + 1);
    return 3;
}

/* extreme(view, other, row, column, side): the value and the pair, in a square from that corner */
static int extreme(lua_State *L) {
    static const char *const views[] = {"corr", "residual", "tightness", NULL};
    const bc_moments *moments = bc_check_moments(L, 1);
    const bc_view view = (bc_view)luaL_checkoption(L, 2, NULL, views);
    const bc_moments *other = view == BC_VIEW_RESIDUAL ? bc_check_moments(L, 3) : moments;
    const size_t row = bc_check_index(L, 4, moments->dim);
    const size_t column = bc_check_index(L, 5, moments->dim);
    const size_t side = bc_check_count(L, 6);
    bc_extreme found;
    luaL_argcheck(L, other->dim == moments->dim, 3, "of another size");
    if (!bc_find_extreme(moments, other, view, (bc_region){row, row + side, column, column + side},
                         &found))
        return 0;
    lua_pushnumber(L, found.value);
    lua_pushinteger(L, (lua_Integer)found.i + 1);
    lua_pushinteger(L, (lua_Integer)found.j + 1);
    return 3;
}

void bc_open_moments(lua_State *L) {
    static const luaL_Reg methods[] = {{"means", means},
                                       {"corr", corr},
                                       {"row", row},
                                       {"odds_ratio", odds_ratio},
                                       {"latent", latent},
                                       {"set_odds_ratio", set_odds_ratio},
                                       {"set_latent", set_latent},
                                       {"cov", cov},
                                       {"kappa", kappa},
                                       {"set_cov", set_cov},
                                       {"set_kappa", set_kappa},
                                       {"merit", merit},
                                       {"extreme", extreme},
                                       {"subset", subset},
                                       {"cross", cross},
                                       {"bounds", bounds},
                                       {"set_corr", set_corr},
                                       {"snap_to_bounds", snap_to_bounds},
                                       {"out_of_bounds", out_of_bounds},
                                       {NULL, NULL}};
    static const luaL_Reg functions[] = {{"moments", new_moments},
                                         {"normal_cdf", normal_cdf},
                                         {"random_moments", random_moments},
                                         {NULL, NULL}};
    bc_define_type(L, BC_MOMENTS_TYPE, methods);
    luaL_setfuncs(L, functions, 0);
}
