#include "console/prompt.h"

#include <lauxlib.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "console/interrupt.h"
#include "console/line.h"

enum { EVALUATE = 1, ENTRY = 2 };

/* False if the entry is not complete yet. */
static bool evaluate_entry(lua_State *L) {
    lua_pushvalue(L, EVALUATE);
    lua_pushvalue(L, ENTRY);
    const bool failed = lua_pcall(L, 1, 1, 0) != LUA_OK;
    const bool complete = failed || lua_toboolean(L, -1);
    (void)fflush(stdout);
    if (bc_interrupt_pending() != 0) {
        bc_interrupt_wipe_line();
        (void)fputs("interrupted\n", stderr);
    } else if (failed) {
        (void)fprintf(stderr, "error: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "unknown");
    }
    lua_pop(L, 1);
    return complete;
}

/* False at the end of the input. */
static bool read_and_run(lua_State *L) {
    lua_settop(L, EVALUATE);
    for (bool first = true;; first = false) {
        char *line = NULL;
        const bc_line_result result = bc_line_read(first ? "bitcorr> " : "     ... ", &line);
        if (result != BC_LINE_READ)
            return result == BC_LINE_INTERRUPTED;
        lua_pushfstring(L, first ? "%s" : "\n%s", line);
        free(line);
        lua_concat(L, lua_gettop(L) - EVALUATE);
        if (evaluate_entry(L)) {
            bc_line_remember(lua_tostring(L, ENTRY));
            return true;
        }
    }
}

int bc_prompt(lua_State *L) {
    luaL_checktype(L, EVALUATE, LUA_TFUNCTION);
    bc_line_start();
    while (read_and_run(L)) {
        if (bc_interrupt_pending() == SIGINT)
            bc_interrupt_clear();
        if (bc_interrupt_pending() != 0)
            break;
    }
    return 0;
}
