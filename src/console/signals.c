#include "console/signals.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

static pthread_t main_thread;
static void (*handlers[NSIG])(int);
static int wake_ends[2] = {-1, -1};

void bc_signals_start(void) {
    main_thread = pthread_self();
}

static void dispatch(int number) {
    const int saved_errno = errno;
    if (pthread_equal(pthread_self(), main_thread))
        handlers[number](number);
    else
        pthread_kill(main_thread, number);
    errno = saved_errno;
}

void bc_signals_catch(int number, void (*handler)(int), int flags) {
    struct sigaction action = {.sa_handler = dispatch, .sa_flags = flags};
    sigemptyset(&action.sa_mask);
    handlers[number] = handler;
    sigaction(number, &action, NULL);
}

int bc_private_pipe(int ends[2]) {
    if (pipe(ends) != 0)
        return -1;
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    return fcntl(ends[0], F_SETFL, O_NONBLOCK);
}

int bc_wake_descriptor(void) {
    if (wake_ends[0] < 0 && bc_private_pipe(wake_ends) == 0)
        fcntl(wake_ends[1], F_SETFL, O_NONBLOCK);
    return wake_ends[0];
}

/* A write fails only if nobody waits yet, or if the pipe is full and so readable already. */
void bc_wake(void) {
    const ssize_t written = write(wake_ends[1], "", 1);
    (void)written;
}

void bc_wake_clear(void) {
    char bytes[256];
    while (read(wake_ends[0], bytes, sizeof bytes) > 0) {
    }
}
