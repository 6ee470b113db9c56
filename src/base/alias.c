#include "base/alias.h"

#include "base/pace.h"

/* Vose's construction: each light outcome is topped up from a heavy one. The light ones are stacked
   from the front of `waiting`, and the heavy ones from its end. */
bc_status bc_alias_new(bc_context *context, bc_pool *pool, const double *probabilities, size_t size,
                       bc_alias *alias) {
    BC_SCRATCH(scratch);
    uint32_t *waiting = BC_NEW(&scratch, uint32_t, size);
    *alias = (bc_alias){size, BC_NEW(pool, double, size), BC_NEW(pool, uint32_t, size)};
    BC_TRY(bc_pool_check(context, &scratch));
    BC_TRY(bc_pool_check(context, pool));
    size_t light = 0;
    size_t heavy = size;
    BC_TRY_EACH(context, outcome, size, 2 * BC_COST_PASS) {
        alias->keep[outcome] = probabilities[outcome] * (double)size;
        alias->other[outcome] = (uint32_t)outcome;
        waiting[alias->keep[outcome] < 1 ? light++ : --heavy] = (uint32_t)outcome;
    }
    while (light > 0 && heavy < size) {
        const uint32_t taker = waiting[--light];
        const uint32_t giver = waiting[heavy];
        alias->other[taker] = giver;
        alias->keep[giver] -= 1 - alias->keep[taker];
        if (alias->keep[giver] < 1)
            waiting[light++] = waiting[heavy++];
        BC_TRY(bc_pace(context, BC_COST_PASS));
    }
    return BC_OK;
}
