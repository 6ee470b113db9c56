#include "base/pace.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/process.h"

enum { POLL_MILLISECONDS = 20, READ_END = 0, WRITE_END = 1 };

bc_status bc_paced_copy(bc_context *context, double *to, const double *from, size_t count) {
    BC_TRY_BATCHES(context, batch, count, BC_COST_PASS) {
        memcpy(to + batch.first, from + batch.first, (batch.end - batch.first) * sizeof *to);
    }
    return BC_OK;
}

bc_status bc_paced_clear(bc_context *context, double *values, size_t count) {
    BC_TRY_BATCHES(context, batch, count, BC_COST_PASS) {
        memset(values + batch.first, 0, (batch.end - batch.first) * sizeof *values);
    }
    return BC_OK;
}

static void send_results(int pipe_end, const bc_result *results) {
    for (; results->start != NULL; results++) {
        for (size_t sent = 0; sent < results->bytes;) {
            const ssize_t count =
                write(pipe_end, (char *)results->start + sent, results->bytes - sent);
            if (count <= 0)
                return;
            sent += (size_t)count;
        }
    }
}

static bc_status receive(bc_context *context, int pipe_end, const bc_result *result) {
    for (size_t received = 0; received < result->bytes;) {
        if (poll(&(struct pollfd){.fd = pipe_end, .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0) {
            BC_TRY(bc_pace(context, BC_PACE));
            continue;
        }
        const ssize_t count =
            read(pipe_end, (char *)result->start + received, result->bytes - received);
        if (count <= 0)
            return bc_fail(
                context, BC_OVER_LIMIT,
                "a helper process died, probably for lack of memory; use fewer variables");
        received += (size_t)count;
        BC_TRY(bc_pace(context, (size_t)count * 2));
    }
    return BC_OK;
}

static bc_status collect(bc_context *context, pid_t child, int pipe_end, const bc_result *results) {
    bc_status status = bc_pace(context, BC_PACE);
    for (; status == BC_OK && results->start != NULL; results++)
        status = receive(context, pipe_end, results);
    close(pipe_end);
    if (status == BC_STOPPED && waitpid(child, NULL, WNOHANG) == 0)
        kill(child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

bc_status bc_offload(bc_context *context, void (*task)(void *client), void *client,
                     const bc_result *results) {
    int ends[2];
    if (context->observer != NULL && pipe(ends) == 0) {
        const pid_t child = bc_fork();
        if (child == 0) {
            close(ends[READ_END]);
            task(client);
            send_results(ends[WRITE_END], results);
            _exit(0);
        }
        close(ends[WRITE_END]);
        if (child > 0)
            return collect(context, child, ends[READ_END], results);
        close(ends[READ_END]);
    }
    /* Nobody could stop it, or the system has no process to spare. */
    task(client);
    return BC_OK;
}
