#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "bind/objects.h"
#include "io/data.h"
#include "io/output.h"
#include "io/table.h"

/* read_text(path) */
static int read_text(lua_State *L) {
    const char *path = bc_check_path(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_input input;
    bc_pool *pool = bc_push_pool(L);
    bc_call_check(&call, bc_input_read(&call.context, pool, path, &input));
    lua_pushlstring(L, input.text, input.length);
    bc_pool_release(pool);
    return 1;
}

/* write_text(path, text) */
static int write_text(lua_State *L) {
    const char *path = bc_check_path(L, 1);
    size_t length = 0;
    const char *text = luaL_checklstring(L, 2, &length);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_output output;
    bc_call_check(&call, bc_output_open(&call.context, path, &output));
    const bc_status written = bc_output_write(&call.context, &output, text, length);
    bc_call_check(&call, bc_output_close(&call.context, &output, written));
    return 0;
}

/* check_writable(path) */
static int check_writable(lua_State *L) {
    const char *path = bc_check_path(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_call_check(&call, bc_output_check(&call.context, path));
    return 0;
}

/* exists(path): true also where we may not look, so that opening it says why */
static int exists(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    lua_pushboolean(L, strcmp(path, "-") == 0 || access(path, F_OK) == 0 || errno == EACCES);
    return 1;
}

static int append_record(lua_State *L) {
    const bc_record *record = lua_touserdata(L, 1);
    lua_createtable(L, (int)record->count, 1);
    bc_set_integer(L, "line", record->line);
    for (size_t k = 0; k < record->count; k++) {
        double number = 0;
        if (bc_field_number(record, k, &number))
            lua_pushnumber(L, number);
        else
            lua_pushstring(L, record->fields[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_rawseti(L, 2, (lua_Integer)lua_rawlen(L, 2) + 1);
    return 0;
}

static bc_status visit_record(bc_context *context, const bc_record *record, void *client) {
    (void)context;
    bc_call *call = client;
    bc_record copy = *record;
    return bc_call_protected(call, append_record, &copy, lua_gettop(call->L));
}

/* read_table(path): a list of records, each a list of numbers and strings with its `line` */
static int read_table(lua_State *L) {
    const char *path = bc_check_path(L, 1);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_input input;
    bc_pool *pool = bc_push_pool(L);
    bc_call_check(&call, bc_input_read(&call.context, pool, path, &input));
    lua_newtable(L);
    bc_call_check(&call, bc_table_visit(&call.context, &input, visit_record, &call));
    bc_pool_release(pool);
    return 1;
}

/* read_data(path, weight_column): bits, and {names, weights, dropped, first_dropped_line,
 * first_dropped_column} */
static int read_data(lua_State *L) {
    const char *path = bc_check_path(L, 1);
    const char *weight_column = luaL_optstring(L, 2, NULL);
    bc_call call;
    bc_call_begin(L, 0, &call);
    bc_bits_object *object = bc_object_new(L, sizeof *object, BC_BITS_TYPE);
    bc_data data;
    bc_call_check(&call, bc_data_read(&call.context, &object->pool, path, weight_column, &data));
    object->bits = data.bits;
    bc_object_weigh(L, &object->pool);
    lua_newtable(L);
    bc_set_integer(L, "dropped", data.dropped);
    bc_set_integer(L, "first_dropped_line", data.first_dropped_line);
    bc_set_integer(L, "first_dropped_column", data.first_dropped_column);
    if (data.weights != NULL) {
        bc_push_numbers(L, data.weights, data.bits.rows);
        lua_setfield(L, -2, "weights");
    }
    if (data.names == NULL)
        return 2;
    lua_newtable(L);
    for (size_t k = 0; k < data.bits.dim; k++) {
        lua_pushstring(L, data.names[k]);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
    lua_setfield(L, -2, "names");
    return 2;
}

void bc_open_files(lua_State *L) {
    static const luaL_Reg functions[] = {{"exists", exists},
                                         {"read_text", read_text},
                                         {"write_text", write_text},
                                         {"check_writable", check_writable},
                                         {"read_table", read_table},
                                         {"read_data", read_data},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
