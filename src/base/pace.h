/* Keeping long loops stoppable. They declare roughly what their work costs, in nanoseconds of one
   core, and the observer hears a bare "still working" whenever enough has added up since the last
   event. No clock is read, so the events of a job are the same on every run. */
#ifndef BC_BASE_PACE_H
#define BC_BASE_PACE_H

#include "base/context.h"
#include "base/numbers.h"

/* A tenth of the longest silence allowed, since the costs are guesses. */
enum { BC_PACE = 10000000 };

/* For an entry of a large array: in order, which may be its page's first use; out of order; and
   with a call such as exp. */
enum { BC_COST_PASS = 8, BC_COST_JUMP = 30, BC_COST_MATH = 20 };

/* Returns BC_STOPPED if the observer was told and asks to stop. */
static inline bc_status bc_pace(bc_context *context, size_t cost) {
    context->unreported += cost;
    return context->unreported < BC_PACE ? BC_OK : bc_progress(context, BC_EVENT_WORK, 0, 0);
}

typedef struct {
    size_t first, end;
    size_t count, cost; /* of all the items, and of each */
} bc_batch;

/* The batch that starts at `first`. Every thread gets as many of its items. */
static inline bc_batch bc_batch_at(const bc_context *context, size_t first, size_t count,
                                   size_t cost) {
    if ((count - first) * cost <= BC_PACE)
        return (bc_batch){first, count, count, cost};
    const size_t threads = bc_max((size_t)context->threads, 1);
    const size_t length = bc_divide_up(bc_divide_up(BC_PACE, bc_max(cost, 1)), threads) * threads;
    return (bc_batch){first, bc_min(first + length, count), count, cost};
}

/* Runs the block that follows for each `batch` of `items` items. Like BC_TRY, it returns from
   the function if the observer asks to stop. */
#define BC_TRY_BATCHES(context, batch, items, each)                                                \
    for (bc_batch batch = bc_batch_at(context, 0, items, each); (batch).first < (batch).count;     \
         (batch) = __extension__({                                                                 \
             BC_TRY(bc_pace(context, ((batch).end - (batch).first) * (batch).cost));               \
             bc_batch_at(context, (batch).end, (batch).count, (batch).cost);                       \
         }))

/* The same for each `index` below `items`. The block must not `break`. */
#define BC_TRY_EACH(context, index, items, each)                                                   \
    BC_TRY_BATCHES(context, index##_batch, items, each)                                            \
    for (size_t index = index##_batch.first; (index) < index##_batch.end; (index)++)

bc_status bc_paced_copy(bc_context *context, double *to, const double *from, size_t count);
bc_status bc_paced_clear(bc_context *context, double *values, size_t count);

/* Bytes that an offloaded task fills in. */
typedef struct {
    void *start;
    size_t bytes;
} bc_result;

/* Runs a long call into another library, which cannot report, in a child process, and keeps the
   observer informed by the clock. The task sees all memory, but only `results` come back; they end
   with an empty one. It must not use OpenMP or the observer.

   A thread would not do: it could not be stopped, and OpenBLAS unmaps its buffers at exit. */
bc_status bc_offload(bc_context *context, void (*task)(void *client), void *client,
                     const bc_result *results);

#endif
