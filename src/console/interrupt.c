#include "console/interrupt.h"

#include <lauxlib.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { COROUTINE_CHECK_INTERVAL = 1000 };

static lua_State *main_thread;
static volatile sig_atomic_t pending;

static void raise_if_pending(lua_State *L, lua_Debug *unused) {
    (void)unused;
    if (pending == 0)
        return;
    lua_pushliteral(L, "interrupted");
    lua_error(L);
}

static void on_signal(int number) {
    pending = number;
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): Lua makes this one call safe here. */
    lua_sethook(main_thread, raise_if_pending, LUA_MASKCALL | LUA_MASKCOUNT, 1);
}

/* A signal can only hook the main thread. A coroutine inherits the hook of its maker, so it is
   made under one that keeps watch. */
static int make_watched_coroutine(lua_State *L) {
    luaL_checktype(L, 1, LUA_TFUNCTION);
    const lua_Hook hook = lua_gethook(L);
    const int mask = lua_gethookmask(L);
    const int count = lua_gethookcount(L);
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_pushvalue(L, 1);
    if (hook == NULL)
        lua_sethook(L, raise_if_pending, LUA_MASKCALL | LUA_MASKCOUNT, COROUTINE_CHECK_INTERVAL);
    lua_call(L, 1, 1);
    if (pending == 0)
        lua_sethook(L, hook, mask, count);
    return 1;
}

static void watch_coroutines(lua_State *L, const char *maker) {
    lua_getglobal(L, "coroutine");
    lua_getfield(L, -1, maker);
    lua_pushcclosure(L, make_watched_coroutine, 1);
    lua_setfield(L, -2, maker);
    lua_pop(L, 1);
}

/* Without SA_RESTART, so that a blocked read gives way. A signal that our parent had us ignore,
   as nohup does, stays ignored. */
static void catch_signal(int number) {
    struct sigaction action = {.sa_handler = on_signal};
    struct sigaction old;
    sigemptyset(&action.sa_mask);
    if (sigaction(number, NULL, &old) == 0 && (old.sa_handler != SIG_IGN || number == SIGINT))
        sigaction(number, &action, NULL);
}

void bc_interrupt_install(lua_State *L) {
    main_thread = L;
    watch_coroutines(L, "create");
    watch_coroutines(L, "wrap");
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    catch_signal(SIGHUP);
    /* A file over the size limit is then an error that we can clean up after. */
    (void)signal(SIGXFSZ, SIG_IGN);
}

int bc_interrupt_pending(void) {
    return pending;
}

void bc_interrupt_clear(void) {
    pending = 0;
    lua_sethook(main_thread, NULL, 0, 0);
}

void bc_interrupt_wipe_line(void) {
    if (isatty(STDERR_FILENO))
        (void)fputs("\r\033[K", stderr);
}

void bc_interrupt_remove(void) {
    if (main_thread == NULL)
        return;
    (void)signal(SIGINT, SIG_DFL);
    (void)signal(SIGTERM, SIG_DFL);
    (void)signal(SIGHUP, SIG_DFL);
    bc_interrupt_clear();
}
