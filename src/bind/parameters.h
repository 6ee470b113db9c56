/* A model's parameters as a Lua table, with the keys and shapes of a model file. */
#ifndef BC_BIND_PARAMETERS_H
#define BC_BIND_PARAMETERS_H

#include "bind/call.h"
#include "family/family.h"

/* Into a new model, from the table at `table`. It raises if a shape is wrong. */
void bc_read_parameters(bc_call *call, int table, bc_model *model);

void bc_push_parameters(lua_State *L, const bc_model *model);

#endif
