/* The Lua module. Its Lua half is compiled in, so the program and the module are one file each. */
#ifndef BC_BIND_MODULE_H
#define BC_BIND_MODULE_H

#include <lua.h>

typedef struct {
    const char *module;
    const char *chunk_name;
    const unsigned char *text;
    size_t length;
} bc_lua_source;

/* Made by scripts/lib/embed. Ends with a NULL module. */
extern const bc_lua_source bc_lua_sources[];

/* Makes every module of bitcorr known to `require`. */
void bc_preload(lua_State *L);

int luaopen_bitcorr(lua_State *L);

#endif
