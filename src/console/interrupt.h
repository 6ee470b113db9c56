/* Breaking in on running Lua: with an error, for Ctrl-C and requests to terminate, and with a
   regular tick, which keeps the screen alive. */
#ifndef BC_CONSOLE_INTERRUPT_H
#define BC_CONSOLE_INTERRUPT_H

#include <lua.h>

/* `L` is the main thread, with the standard libraries open. */
void bc_interrupt_install(lua_State *L);

/* The signal that has arrived, or 0. Until it is taken the error is raised again at every
   step of interruptible code, so a loop around pcall cannot swallow it. */
int bc_interrupt_pending(void);

/* Call it before the state is closed. */
void bc_interrupt_remove(void);

/* Adds interruptible, shielded, take_interrupt and tick to the table on the stack. */
void bc_open_interrupt(lua_State *L);

#endif
