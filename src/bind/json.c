/* Reading JSON through Jansson. */
#include <jansson.h>
#include <string.h>

#include "base/pace.h"
#include "bind/objects.h"

enum { DEEPEST = 32, BYTE_COST = 20, PIECE = 1 << 15 };

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static void push_value(lua_State *L, json_t *value, int depth, size_t *pushed) {
    bc_pace_values(L, ++*pushed);
    if (depth > DEEPEST)
        bc_raise(L, "it is nested too deeply");
    luaL_checkstack(L, 3, NULL);
    if (json_is_object(value) || json_is_array(value))
        lua_createtable(L, (int)json_array_size(value), 0);
    else if (json_is_string(value))
        lua_pushstring(L, json_string_value(value));
    else if (json_is_integer(value))
        lua_pushinteger(L, json_integer_value(value));
    else if (json_is_real(value))
        lua_pushnumber(L, json_real_value(value));
    else if (json_is_boolean(value))
        lua_pushboolean(L, json_is_true(value));
    else
        lua_pushnil(L);
    for (void *at = json_object_iter(value); at != NULL; at = json_object_iter_next(value, at)) {
        push_value(L, json_object_iter_value(at), depth + 1, pushed);
        lua_setfield(L, -2, json_object_iter_key(at));
    }
    for (size_t k = 0; k < json_array_size(value); k++) {
        /* A null in a list becomes false, since nil would cut the list short. */
        json_t *item = json_array_get(value, k);
        push_value(L, json_is_null(item) ? json_false() : item, depth + 1, pushed);
        lua_rawseti(L, -2, (lua_Integer)k + 1);
    }
}

static int push_document(lua_State *L) {
    size_t pushed = 0;
    push_value(L, lua_touserdata(L, 1), 0, &pushed);
    return 1;
}

typedef struct {
    bc_context *context;
    const char *text;
    size_t left;
    bc_status status;
} reader;

/* Jansson takes an empty piece for the end of the text, and so unwinds by itself. */
static size_t read_piece(void *buffer, size_t room, void *client) {
    reader *from = client;
    const size_t length = bc_min(room, from->left);
    if (from->status == BC_OK)
        from->status = bc_pace(from->context, length * BYTE_COST);
    if (from->status != BC_OK)
        return 0;
    memcpy(buffer, from->text, length);
    from->text += length;
    from->left -= length;
    return length;
}

/* decode_json(text) */
static int decode(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, 1, &length);
    json_error_t error;
    bc_call call;
    bc_call_begin(L, 0, &call);
    reader from = {&call.context, text, length, BC_OK};
    json_t *document = json_load_callback(read_piece, &from, JSON_REJECT_DUPLICATES, &error);
    if (from.status != BC_OK)
        json_decref(document);
    bc_call_check(&call, from.status);
    if (document == NULL &&
        (error.text[0] == '\0' || json_error_code(&error) == json_error_out_of_memory))
        return bc_raise(L, "there is not enough memory to read it");
    if (document == NULL)
        return bc_raise(L, "line %d, column %d: %s", error.line, error.column, error.text);
    lua_pushcfunction(L, push_document);
    lua_pushlightuserdata(L, document);
    const int status = lua_pcall(L, 1, 1, 0);
    json_decref(document);
    return status == LUA_OK ? 1 : lua_error(L);
}

static json_t *to_scalar(lua_State *L, int index) {
    switch (lua_type(L, index)) {
    case LUA_TBOOLEAN:
        return json_boolean(lua_toboolean(L, index));
    case LUA_TSTRING:
        return json_string(lua_tostring(L, index));
    case LUA_TNUMBER:
        return lua_isinteger(L, index) ? json_integer(lua_tointeger(L, index))
                                       : json_real(lua_tonumber(L, index));
    default:
        return NULL;
    }
}

static json_t *to_list(lua_State *L, int index, size_t first, size_t end) {
    json_t *list = json_array();
    for (size_t k = first; list != NULL && k < end; k++) {
        lua_rawgeti(L, index, (lua_Integer)k + 1);
        if (json_array_append_new(list, to_scalar(L, -1)) != 0) {
            json_decref(list);
            list = NULL;
        }
        lua_pop(L, 1);
    }
    return list;
}

static int append_text(const char *text, size_t length, void *buffer) {
    luaL_addlstring(buffer, text, length);
    return 0;
}

static int push_text(lua_State *L) {
    const json_t *value = lua_touserdata(L, 1);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    json_dump_callback(value, append_text, &buffer, JSON_ENCODE_ANY | JSON_REAL_PRECISION(17));
    luaL_pushresult(&buffer);
    return 1;
}

/* Pushes the text of `value`, which it frees. */
static void push_encoded(lua_State *L, json_t *value) {
    if (value == NULL)
        bc_raise(L, "JSON holds only finite numbers, UTF-8 text and booleans");
    lua_pushcfunction(L, push_text);
    lua_pushlightuserdata(L, value);
    const int status = lua_pcall(L, 1, 1, 0);
    json_decref(value);
    if (status != LUA_OK)
        lua_error(L);
}

/* A piece at a time, each without its brackets. */
static void push_long_list(lua_State *L, int index, size_t count) {
    bc_call call;
    bc_call_begin(L, 0, &call);
    luaL_Buffer buffer;
    luaL_buffinit(L, &buffer);
    for (size_t first = 0; first < count; first += PIECE) {
        size_t length = 0;
        luaL_addstring(&buffer, first == 0 ? "[" : ", ");
        push_encoded(L, to_list(L, index, first, bc_min(first + PIECE, count)));
        const char *text = lua_tolstring(L, -1, &length);
        lua_pushlstring(L, text + 1, length - 2);
        lua_remove(L, -2);
        luaL_addvalue(&buffer);
        bc_call_check(&call, bc_progress(&call.context, BC_EVENT_WORK, 0, 0));
    }
    luaL_addstring(&buffer, "]");
    luaL_pushresult(&buffer);
}

/* encode_json(value): a scalar or a list of scalars, on one line. The layout of anything larger is
   left to Lua, which keeps keys in order and a triangle's row on one line. */
static int encode(lua_State *L) {
    if (!lua_istable(L, 1))
        push_encoded(L, to_scalar(L, 1));
    else if (lua_rawlen(L, 1) <= PIECE)
        push_encoded(L, to_list(L, 1, 0, lua_rawlen(L, 1)));
    else
        push_long_list(L, 1, lua_rawlen(L, 1));
    return 1;
}

void bc_open_json(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"decode_json", decode}, {"encode_json", encode}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
