/* Turns Ctrl-C, and requests to terminate, into a Lua error in whatever is running. */
#ifndef BC_CONSOLE_INTERRUPT_H
#define BC_CONSOLE_INTERRUPT_H

#include <lua.h>

/* `L` is the main thread, with the standard libraries open. */
void bc_interrupt_install(lua_State *L);

/* The signal that has arrived, or 0. Until it is cleared the error is raised again at every
   step, so a loop around pcall cannot swallow it. */
int bc_interrupt_pending(void);

void bc_interrupt_clear(void);

/* Clears what is left of a progress bar, and the terminal's echo of Ctrl-C. */
void bc_interrupt_wipe_line(void);

/* Call it before the state is closed. */
void bc_interrupt_remove(void);

#endif
