/* What every long or fallible call needs: where to report, how to fail, what to run on. */
#ifndef BC_BASE_CONTEXT_H
#define BC_BASE_CONTEXT_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    BC_OK,
    BC_BAD_INPUT,
    BC_OVER_LIMIT, /* too large for memory or for the method */
    BC_IO_FAILED,
    BC_NUMERIC_FAILURE,
    BC_STOPPED /* the observer asked to stop */
} bc_status;

typedef enum {
    BC_EVENT_ROW,      /* a row of a conditionals fit begins */
    BC_EVENT_NEWTON,   /* a Newton or quasi-Newton step was taken */
    BC_EVENT_TRIED,    /* a homotopy step is about to be solved */
    BC_EVENT_ACCEPTED, /* ... and converged */
    BC_EVENT_REFUSED,  /* ... or did not */
    BC_EVENT_FINISHED, /* a row is as near its target as it will get */
    BC_EVENT_MEASURED, /* part of a model's moments has been measured */
    BC_EVENT_DRAWN,    /* rows were drawn */
    BC_EVENT_WORK      /* any other long work moved on */
} bc_event_kind;

/* Fields that a kind does not use are zero. */
typedef struct {
    bc_event_kind kind;
    double done, total; /* in the work's own units; a total of 0 is unknown */
    size_t variable;    /* counted from 1 */
    size_t step;
    size_t patterns;
    size_t classes; /* in a fit of latent classes, whose steps are by the gradient */
    bool exact;
    bool quasi; /* the step had no Hessian of its own */
    double lambda, epsilon;
    double residual; /* on the scale of correlations */
    double largest_coefficient;
    const double *attained; /* a finished row's correlations with the `done` - 1 before it */
} bc_event;

/* Answers false to stop the work. Only the calling thread calls it. */
typedef bool (*bc_observer)(void *client, const bc_event *event);

typedef enum { BC_ISA_PORTABLE, BC_ISA_AVX2, BC_ISA_AVX512, BC_ISA_COUNT } bc_isa;

enum { BC_MESSAGE_SIZE = 1024 };

typedef struct {
    bc_observer observer; /* may be NULL */
    void *client;
    int threads;
    bc_isa isa;
    size_t unreported;             /* work since the last event; see base/pace.h */
    char message[BC_MESSAGE_SIZE]; /* a sentence for the user, after a failure */
} bc_context;

void bc_set_message(bc_context *context, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Records why the call failed, and gives `status`. As a macro, it lets analysers see that value. */
#define bc_fail(context, status, ...) (bc_set_message(context, __VA_ARGS__), (status))

/* Tells the observer. Returns BC_STOPPED if it asks to stop. */
bc_status bc_notify(bc_context *context, const bc_event *event);

/* bc_notify for events that only count. */
bc_status bc_progress(bc_context *context, bc_event_kind kind, double done, double total);

/* For a part of the work, whose events are passed on as BC_EVENT_WORK. It has its own message. */
bc_context bc_quiet_context(bc_context *context);

/* Seconds on a monotonic clock. */
double bc_seconds(void);

#define BC_TRY(call)                                                                               \
    do {                                                                                           \
        const bc_status tried_ = (call);                                                           \
        if (tried_ != BC_OK)                                                                       \
            return tried_;                                                                         \
    } while (0)

#endif
