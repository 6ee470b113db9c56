#include "console/capture.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "console/signals.h"
#include "console/terminal.h"

enum { CAPACITY = 1 << 19, PIPE_SIZE = 1 << 16 };

/* A thread empties the pipe, or a long write would wait for ever on its own reader. */
static struct {
    pthread_mutex_t lock; /* over the reading end and the fields below */
    int ends[2];
    bool echo;
    size_t length;
    char bytes[CAPACITY];
} held = {.lock = PTHREAD_MUTEX_INITIALIZER, .ends = {-1, -1}};

static int real_errors = -1; /* stays -1 if standard error does not go to the terminal */

/* Of a flood, only the end is kept. */
static void read_pipe(void) {
    if (held.length + PIPE_SIZE > CAPACITY) {
        memmove(held.bytes, held.bytes + held.length - CAPACITY / 2, CAPACITY / 2);
        held.length = CAPACITY / 2;
    }
    const ssize_t count = read(held.ends[0], held.bytes + held.length, PIPE_SIZE);
    if (count <= 0)
        return;
    if (held.echo)
        bc_terminal_write(held.bytes + held.length, (size_t)count);
    if (held.length == 0)
        bc_wake();
    held.length += (size_t)count;
}

static void *keep_reading(void *unused) {
    struct pollfd source = {.fd = held.ends[0], .events = POLLIN};
    while (poll(&source, 1, -1) >= 0 || errno == EINTR) {
        pthread_mutex_lock(&held.lock);
        read_pipe();
        pthread_mutex_unlock(&held.lock);
    }
    return unused;
}

static int start_reader(void) {
    if (bc_private_pipe(held.ends) != 0)
        return errno;
    if (isatty(STDERR_FILENO))
        real_errors = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    (void)setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    sigset_t all;
    sigset_t before;
    pthread_t reader;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const int fault = pthread_create(&reader, NULL, keep_reading, NULL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return fault != 0 ? fault : pthread_detach(reader);
}

/* Returns with the lock held, and all that was written so far in `bytes`. */
static void catch_up(void) {
    (void)fflush(stdout);
    pthread_mutex_lock(&held.lock);
    read_pipe();
}

/* capture(mode): "off"; "hold", which keeps the output; or "echo", which also passes it on */
static int capture(lua_State *L) {
    static const char *const modes[] = {"off", "hold", "echo", NULL};
    enum { OFF, HOLD, ECHO_TOO };
    const int mode = luaL_checkoption(L, 1, NULL, modes);
    const int fault = held.ends[0] < 0 ? start_reader() : 0;
    if (fault != 0)
        return luaL_error(L, "cannot open the console: %s", strerror(fault));
    catch_up();
    held.echo = mode != HOLD;
    pthread_mutex_unlock(&held.lock);
    dup2(mode == OFF ? bc_terminal_descriptor() : held.ends[1], STDOUT_FILENO);
    if (real_errors >= 0)
        dup2(mode == OFF ? real_errors : held.ends[1], STDERR_FILENO);
    return 0;
}

/* take_output(): what was written since the last call. The copy is made first, since Lua may
   raise an error, and must not do so under the lock. */
static int take_output(lua_State *L) {
    static char copy[CAPACITY];
    catch_up();
    const size_t length = held.length;
    memcpy(copy, held.bytes, length);
    held.length = 0;
    pthread_mutex_unlock(&held.lock);
    lua_pushlstring(L, copy, length);
    return 1;
}

void bc_open_capture(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"capture", capture}, {"take_output", take_output}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
