#include "family/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void bc_log_fact(bc_fit_log *log, bc_fact fact) {
    if (log->fact_count < BC_MOST_FACTS)
        log->facts[log->fact_count++] = fact;
}

void bc_log_reason(bc_fit_log *log, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(log->reason, sizeof log->reason, format, arguments);
    va_end(arguments);
}

static bc_status make_room(bc_context *context, bc_fit_log *log) {
    if (log->step_count < log->step_capacity)
        return BC_OK;
    const size_t capacity = 2 * log->step_capacity + 32;
    bc_step *steps = BC_NEW(log->pool, bc_step, capacity);
    BC_TRY(bc_pool_check(context, log->pool));
    if (log->step_count > 0)
        memcpy(steps, log->steps, log->step_count * sizeof *steps);
    log->steps = steps;
    log->step_capacity = capacity;
    return BC_OK;
}

bc_status bc_log_step(bc_context *context, bc_fit_log *log, const bc_step *step) {
    BC_TRY(make_room(context, log));
    log->steps[log->step_count++] = *step;
    const bc_event event = {.kind = step->accepted ? BC_EVENT_ACCEPTED : BC_EVENT_REFUSED,
                            .variable = step->variable,
                            .step = step->iterations,
                            .classes = step->classes,
                            .lambda = step->lambda,
                            .epsilon = step->epsilon,
                            .residual = step->residual,
                            .largest_coefficient = step->largest_coefficient};
    return bc_notify(context, &event);
}
