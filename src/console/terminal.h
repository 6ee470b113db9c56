/* The terminal itself: input from it, its size, and putting it back as it was found, after Ctrl-Z
   and a crash too. */
#ifndef BC_CONSOLE_TERMINAL_H
#define BC_CONSOLE_TERMINAL_H

#include <lua.h>

/* What standard output was at the first call. It still is that while output is captured. */
int bc_terminal_descriptor(void);

/* Gives up silently on an error: there is nowhere left to report it. */
void bc_terminal_write(const char *bytes, size_t length);

/* It is safe in a handler. */
void bc_terminal_restore(void);

/* Adds guard, set_modes, descriptor, size, write and read to the table on the stack. */
void bc_open_terminal(lua_State *L);

#endif
