/* The scrolling prompt. The loop is in C, where an interrupt cannot reach it. */
#ifndef BC_CONSOLE_PROMPT_H
#define BC_CONSOLE_PROMPT_H

#include <lua.h>

/* prompt(evaluate): reads entries until the input ends. `evaluate(text)` runs one, or returns false
   if it needs more lines. */
int bc_prompt(lua_State *L);

#endif
