#include "base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#include "base/text.h"

void bc_set_message(bc_context *context, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(context->message, sizeof context->message, format, arguments);
    va_end(arguments);
    /* Messages quote users' text and end up on a terminal. */
    bc_text_clean(context->message);
}

bc_status bc_notify(bc_context *context, const bc_event *event) {
    context->unreported = 0;
    if (context->observer == NULL || context->observer(context->client, event))
        return BC_OK;
    return bc_fail(context, BC_STOPPED, "stopped by on_progress");
}

bc_status bc_progress(bc_context *context, bc_event_kind kind, double done, double total) {
    return bc_notify(context, &(bc_event){.kind = kind, .done = done, .total = total});
}

static bool pass_on_as_work(void *client, const bc_event *event) {
    (void)event;
    return bc_progress(client, BC_EVENT_WORK, 0, 0) == BC_OK;
}

bc_context bc_quiet_context(bc_context *context) {
    bc_context quiet = *context;
    quiet.observer = pass_on_as_work;
    quiet.client = context;
    return quiet;
}

double bc_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
