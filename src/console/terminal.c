#include "console/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <lauxlib.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "console/interrupt.h"
#include "console/signals.h"

enum { MODES_SIZE = 256, CRASH_STACK_SIZE = 1 << 16 };

/* Handlers may not call curses or readline, so what they need to send is kept ready. */
static char enter_modes[MODES_SIZE], leave_modes[MODES_SIZE];
static struct termios found_settings;
static bool has_settings;
static volatile sig_atomic_t disturbed;

int bc_terminal_descriptor(void) {
    static int descriptor = -1;
    if (descriptor < 0)
        descriptor = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    return descriptor;
}

void bc_terminal_write(const char *bytes, size_t length) {
    while (length > 0) {
        const ssize_t written = write(bc_terminal_descriptor(), bytes, length);
        if (written < 0 && errno != EINTR)
            return;
        bytes += written > 0 ? written : 0;
        length -= written > 0 ? (size_t)written : 0;
    }
}

void bc_terminal_restore(void) {
    bc_terminal_write(leave_modes, strlen(leave_modes));
    if (has_settings && tcgetpgrp(STDIN_FILENO) == getpgrp())
        tcsetattr(STDIN_FILENO, TCSADRAIN, &found_settings);
}

static void on_resize(int number) {
    (void)number;
    disturbed = 1;
    bc_wake();
}

static void on_suspend(int number) {
    struct termios ours;
    const bool known = tcgetattr(STDIN_FILENO, &ours) == 0;
    bc_terminal_restore();
    (void)signal(number, SIG_DFL);
    (void)raise(number);
    bc_signals_catch(number, on_suspend, SA_RESTART | SA_NODEFER);
    if (known)
        tcsetattr(STDIN_FILENO, TCSADRAIN, &ours);
    bc_terminal_write(enter_modes, strlen(enter_modes));
    on_resize(number);
}

static void on_crash(int number) {
    bc_terminal_restore();
    (void)raise(number);
}

/* On a stack of its own, since the crash may be that the stack ran out. */
static void catch_crashes(void) {
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGQUIT};
    static char stack[CRASH_STACK_SIZE];
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = (int)SA_RESETHAND | SA_ONSTACK};
    sigemptyset(&action.sa_mask);
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t k = 0; k < sizeof crashes / sizeof *crashes; k++)
        sigaction(crashes[k], &action, NULL);
}

/* guard(): call it once, before anything changes the terminal */
static int guard(lua_State *L) {
    if (bc_terminal_descriptor() < 0 || bc_wake_descriptor() < 0)
        return luaL_error(L, "cannot open the console: %s", strerror(errno));
    has_settings = tcgetattr(STDIN_FILENO, &found_settings) == 0;
    if (!has_settings)
        return 0;
    bc_signals_catch(SIGWINCH, on_resize, SA_RESTART);
    bc_signals_catch(SIGTSTP, on_suspend, SA_RESTART | SA_NODEFER);
    catch_crashes();
    (void)atexit(bc_terminal_restore);
    return 0;
}

static void keep_modes(lua_State *L, int argument, char *modes) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, argument, &length);
    luaL_argcheck(L, length < MODES_SIZE, argument, "too long");
    memcpy(modes, text, length + 1);
}

/* set_modes(enter, leave): what takes the terminal into its present modes, and out of them */
static int set_modes(lua_State *L) {
    keep_modes(L, 1, enter_modes);
    keep_modes(L, 2, leave_modes);
    return 0;
}

static int descriptor(lua_State *L) {
    lua_pushinteger(L, bc_terminal_descriptor());
    return 1;
}

/* size(): columns and rows, or nothing where they are unknown */
static int size(lua_State *L) {
    struct winsize window;
    if (ioctl(bc_terminal_descriptor(), TIOCGWINSZ, &window) != 0 || window.ws_col == 0)
        return 0;
    lua_pushinteger(L, window.ws_col);
    lua_pushinteger(L, window.ws_row);
    return 2;
}

/* write(text): past any capture */
static int write_text(lua_State *L) {
    size_t length = 0;
    const char *text = luaL_checklstring(L, 1, &length);
    bc_terminal_write(text, length);
    return 0;
}

/* From a pipe, no more than a key is taken, since an entry may read what follows it. */
static int push_input(lua_State *L) {
    char bytes[4096];
    const ssize_t count = read(STDIN_FILENO, bytes, has_settings ? sizeof bytes : 1);
    const bool again = count < 0 && (errno == EINTR || errno == EAGAIN);
    lua_pushstring(L, count > 0 ? "input" : again ? "woken" : "end");
    lua_pushlstring(L, bytes, count > 0 ? (size_t)count : 0);
    return 2;
}

/* read(seconds): waits, without end by default, for "input" and its bytes, "resize", "interrupt"
   or "end". Otherwise it gives "timeout", or "woken" when there may be output. */
static int read_event(lua_State *L) {
    const bool at_once = disturbed || bc_interrupt_pending() != 0;
    const int milliseconds = at_once ? 0 : (int)(1000 * luaL_optnumber(L, 1, -1));
    struct pollfd sources[] = {{.fd = STDIN_FILENO, .events = POLLIN},
                               {.fd = bc_wake_descriptor(), .events = POLLIN}};
    const int ready = poll(sources, 2, milliseconds);
    if (sources[1].revents != 0)
        bc_wake_clear();
    if (bc_interrupt_pending() != 0) {
        lua_pushstring(L, bc_interrupt_pending() == SIGINT ? "interrupt" : "end");
    } else if (disturbed) {
        disturbed = 0;
        lua_pushliteral(L, "resize");
    } else if (sources[0].revents != 0) {
        return push_input(L);
    } else {
        lua_pushstring(L, ready == 0 ? "timeout" : "woken");
    }
    return 1;
}

void bc_open_terminal(lua_State *L) {
    static const luaL_Reg functions[] = {
        {"guard", guard}, {"set_modes", set_modes}, {"descriptor", descriptor},
        {"size", size},   {"write", write_text},    {"read", read_event},
        {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
