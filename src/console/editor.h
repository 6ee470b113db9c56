/* Readline, fed a key at a time. At the plain prompt it draws for itself. Under the panels its
   drawing goes nowhere, and the workbench asks it for the line. */
#ifndef BC_CONSOLE_EDITOR_H
#define BC_CONSOLE_EDITOR_H

#include <lua.h>

/* Pushes the table of its functions. */
void bc_push_editor(lua_State *L);

#endif
