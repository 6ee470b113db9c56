/* Collects all that is written to the terminal, whether by Lua, a library or a child process, so
   that the workbench can show it in its console. */
#ifndef BC_CONSOLE_CAPTURE_H
#define BC_CONSOLE_CAPTURE_H

#include <lua.h>

/* Adds capture and take_output to the table on the stack. */
void bc_open_capture(lua_State *L);

#endif
