#include "screen/screen.h"

#include <curses.h>
#include <lauxlib.h>
#include <stdint.h>
#include <stdio.h>
#include <term.h>

static SCREEN *screen;
static TERMINAL *probed; /* readline and newterm each replace the current one with their own */

/* probe(descriptor): how many colours the terminal has, or nothing if it cannot show a screen */
static int probe(lua_State *L) {
    int fault = 0;
    /* Or an exported COLUMNS or LINES would win over the window, each time the panels reopen. */
    use_env(FALSE);
    use_tioctl(TRUE);
    const int status = setupterm(NULL, (int)luaL_checkinteger(L, 1), &fault);
    probed = cur_term;
    if (status != OK || cursor_address == NULL)
        return 0;
    /* With direct colour, only the first eight numbers are a palette. */
    lua_pushinteger(L, tigetflag("RGB") > 0 ? 8 : max_colors > 0 ? max_colors : 0);
    return 1;
}

/* capability(name): a string of terminfo, after `probe` */
static int capability(lua_State *L) {
    const char *name = luaL_checkstring(L, 1);
    TERMINAL *current = set_curterm(probed);
    const char *value = tigetstr(name);
    set_curterm(current);
    lua_pushstring(L, (intptr_t)value == -1 ? NULL : value);
    return 1;
}

/* open(descriptor): again after `close`, too */
static int open_screen(lua_State *L) {
    if (screen != NULL)
        return 0;
    FILE *output = fdopen((int)luaL_checkinteger(L, 1), "w");
    screen = output != NULL ? newterm(NULL, output, stdin) : NULL;
    if (screen == NULL)
        return luaL_error(L, "this terminal cannot show the panels; use --plain");
    cbreak();
    noecho();
    nonl();
    typeahead(-1);
    if (has_colors() && start_color() == OK)
        use_default_colors();
    return 0;
}

static int close_screen(lua_State *L) {
    (void)L;
    endwin();
    return 0;
}

/* reset(columns, rows): the next `show` paints everything anew */
static int reset(lua_State *L) {
    resize_term((int)luaL_checkinteger(L, 2), (int)luaL_checkinteger(L, 1));
    clearok(curscr, TRUE);
    return 0;
}

static bool has_field(lua_State *L, const char *key) {
    const bool set = lua_getfield(L, -1, key) != LUA_TNIL;
    lua_pop(L, 1);
    return set;
}

/* From the style on top of the stack. Colour c has the pair c + 1. */
static void use_style(lua_State *L) {
    luaL_checktype(L, -1, LUA_TTABLE);
    const attr_t attributes = (has_field(L, "bold") ? A_BOLD : A_NORMAL) |
                              (has_field(L, "reverse") ? A_REVERSE : A_NORMAL);
    const bool coloured = lua_getfield(L, -1, "colour") == LUA_TNUMBER;
    const short colour = (short)lua_tointeger(L, -1);
    const short pair = (short)(colour + 1);
    lua_pop(L, 1);
    attr_set(attributes, coloured && init_pair(pair, colour, -1) == OK ? pair : 0, NULL);
}

/* put(row, runs): a whole row, from a list of texts, each followed by its style */
static int put(lua_State *L) {
    luaL_checktype(L, 2, LUA_TTABLE);
    move((int)luaL_checkinteger(L, 1) - 1, 0);
    for (lua_Integer k = 1; lua_rawgeti(L, 2, k) == LUA_TSTRING; k += 2) {
        lua_rawgeti(L, 2, k + 1);
        use_style(L);
        addstr(lua_tostring(L, -2));
        lua_pop(L, 2);
    }
    return 0;
}

/* show(column, row): with the cursor there, or without one */
static int show(lua_State *L) {
    const bool has_cursor = !lua_isnoneornil(L, 1);
    if (has_cursor)
        move((int)luaL_checkinteger(L, 2) - 1, (int)luaL_checkinteger(L, 1) - 1);
    refresh();
    curs_set(has_cursor);
    return 0;
}

void bc_push_screen(lua_State *L) {
    static const luaL_Reg functions[] = {{"probe", probe},      {"capability", capability},
                                         {"open", open_screen}, {"close", close_screen},
                                         {"reset", reset},      {"put", put},
                                         {"show", show},        {NULL, NULL}};
    luaL_newlib(L, functions);
}
