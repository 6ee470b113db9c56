/* The screen, through ncurses. What goes on it is drawn in Lua, on a canvas that also serves the
   plain prompt. */
#ifndef BC_SCREEN_SCREEN_H
#define BC_SCREEN_SCREEN_H

#include <lua.h>

/* Pushes the table of its functions. */
void bc_push_screen(lua_State *L);

#endif
