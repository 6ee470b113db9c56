/* Feeds libFuzzer's inputs to the reader in readers.lua that BITCORR_FUZZ names. */
#include <lauxlib.h>
#include <lualib.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "bind/module.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Much of the reading is in Lua, so its steps from line to line count as coverage too. */
enum { COUNTERS = 1 << 16 };
__attribute__((used, section("__libfuzzer_extra_counters"))) static uint8_t counters[COUNTERS];

/* This runs for every line, so it goes unchecked, and knows a function only by where it stands. */
__attribute__((no_sanitize("address", "undefined"))) static void count_line(lua_State *L,
                                                                            lua_Debug *where) {
    static unsigned last;
    lua_getinfo(L, "S", where);
    const unsigned function = (unsigned)where->linedefined * 509 + (unsigned)where->lastlinedefined;
    const unsigned place =
        (function * 31 + (unsigned)where->srclen) * 509 + (unsigned)where->currentline;
    counters[(place ^ last >> 1) % COUNTERS] |= 1;
    last = place;
}

static void check(lua_State *L, int status) {
    if (status != LUA_OK) {
        (void)fprintf(stderr, "%s\n", lua_tostring(L, -1));
        abort();
    }
}

/* Leaves the reader on the stack. */
static lua_State *start(void) {
    lua_State *L = luaL_newstate();
    luaL_openlibs(L);
    bc_preload(L);
    check(L, luaL_dostring(L, "return require 'fuzz.readers'[os.getenv 'BITCORR_FUZZ']"));
    lua_settop(L, 1);
    lua_sethook(L, count_line, LUA_MASKLINE, 0);
    return L;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static lua_State *L;
    if (L == NULL)
        L = start();
    lua_pushvalue(L, 1);
    lua_pushlstring(L, (const char *)data, size);
    check(L, lua_pcall(L, 1, 0, 0));
    return 0;
}
