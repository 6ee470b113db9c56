#include "console/editor.h"

#include <lauxlib.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "console/history.h"
#include "console/terminal.h"

enum { MOST_MACRO_BYTES = 1 << 16 };

/* Readline's hooks carry no pointer of ours. */
static const char *unread, *unread_end;
static char *finished_line;
static bool finished, ending_macro;
static char macro_rest[MOST_MACRO_BYTES];
static size_t macro_length;
static FILE *terminal, *nowhere;

/* Keys arrive whole, so readline wants more only for a broken one. Ctrl-G makes it give up. */
static int next_byte(FILE *unused) {
    (void)unused;
    if (ending_macro)
        return 0;
    return unread < unread_end ? (unsigned char)*unread++ : CTRL('G');
}

static int has_bytes(void) {
    return unread < unread_end;
}

/* Readline would go on reading a macro after its line has ended, with no handler to give the next
   line to. So the rest is taken from it, to be typed again. */
static void end_macro(void) {
    ending_macro = true;
    while (RL_ISSTATE(RL_STATE_MACROINPUT)) {
        const int byte = rl_read_key();
        if (byte != 0 && macro_length < sizeof macro_rest)
            macro_rest[macro_length++] = (char)byte;
    }
    ending_macro = false;
}

static void finish_line(char *line) {
    end_macro();
    finished_line = line;
    finished = true;
    rl_callback_handler_remove();
}

/* open(): once, before curses starts */
static int open_editor(lua_State *L) {
    terminal = fdopen(bc_terminal_descriptor(), "w");
    nowhere = fopen("/dev/null", "we");
    if (terminal == NULL || nowhere == NULL)
        return luaL_error(L, "cannot open the console's output");
    rl_readline_name = "bitcorr";
    rl_catch_signals = rl_catch_sigwinch = rl_change_environment = 0;
    rl_inhibit_completion = 1;
    rl_outstream = terminal;
    rl_getc_function = next_byte;
    rl_input_available_hook = has_bytes;
    using_history();
    rl_initialize();
    /* Outside a UTF-8 locale, readline would take the bytes of é for commands. */
    rl_variable_bind("convert-meta", "off");
    rl_variable_bind("input-meta", "on");
    rl_variable_bind("output-meta", "on");
    return 0;
}

/* begin(prompt, hidden) */
static int begin(lua_State *L) {
    const bool hidden = lua_toboolean(L, 2);
    rl_outstream = hidden ? nowhere : terminal;
    rl_prep_term_function = hidden ? NULL : rl_prep_terminal;
    rl_deprep_term_function = hidden ? NULL : rl_deprep_terminal;
    rl_reset_screen_size();
    finished = false;
    rl_callback_handler_install(luaL_checkstring(L, 1), finish_line);
    return 0;
}

/* feed(bytes): the line, once it is accepted, or false at the end of the input; and then the
   bytes that belong to later lines */
static int feed(lua_State *L) {
    size_t length = 0;
    unread = luaL_checklstring(L, 1, &length);
    unread_end = unread + length;
    macro_length = 0;
    while (has_bytes() && !finished)
        rl_callback_read_char();
    const char *rest = unread;
    const size_t rest_length = (size_t)(unread_end - unread);
    unread = unread_end = NULL;
    if (!finished)
        return 0;
    if (finished_line == NULL)
        lua_pushboolean(L, false);
    else
        lua_pushstring(L, finished_line);
    free(finished_line);
    finished_line = NULL;
    lua_pushlstring(L, macro_rest, macro_length);
    lua_pushlstring(L, rest, rest_length);
    lua_concat(L, 2);
    return 2;
}

/* abandon(mark): ends the editing, and leaves the mark after the line */
static int abandon(lua_State *L) {
    rl_callback_sigcleanup();
    rl_clear_message();
    rl_point = rl_end;
    rl_redisplay();
    (void)fprintf(rl_outstream, "%s\n", luaL_checkstring(L, 1));
    rl_free_line_state();
    rl_callback_handler_remove();
    (void)fflush(rl_outstream);
    return 0;
}

/* state(): the line, the bytes before the cursor, the prompt, whether a command such as a search
   is under way, and whether the keys are vi's */
static int state(lua_State *L) {
    lua_pushlstring(L, rl_line_buffer, (size_t)rl_end);
    lua_pushinteger(L, rl_point);
    lua_pushstring(L, rl_display_prompt != NULL ? rl_display_prompt : "");
    lua_pushboolean(L, RL_ISSTATE(RL_STATE_ISEARCH | RL_STATE_NSEARCH | RL_STATE_MULTIKEY |
                                  RL_STATE_NUMERICARG) != 0);
    lua_pushboolean(L, rl_editing_mode == 0);
    return 5;
}

/* move(point) */
static int move(lua_State *L) {
    const lua_Integer point = luaL_checkinteger(L, 1);
    luaL_argcheck(L, point >= 0 && point <= rl_end, 1, "outside the line");
    rl_point = (int)point;
    rl_redisplay();
    return 0;
}

/* insert(text) */
static int insert(lua_State *L) {
    rl_insert_text(luaL_checkstring(L, 1));
    rl_redisplay();
    return 0;
}

static int redraw(lua_State *L) {
    (void)L;
    rl_clear_visible_line();
    rl_reset_screen_size();
    rl_forced_update_display();
    return 0;
}

/* remember(entry) */
static int remember(lua_State *L) {
    add_history(luaL_checkstring(L, 1));
    return 0;
}

/* history_file(): its path, or nothing */
static int history_file(lua_State *L) {
    lua_pushstring(L, bc_history_file());
    return 1;
}

static bool is_folder(const char *path) {
    char *expanded = tilde_expand(path);
    struct stat found;
    const bool folder = stat(expanded, &found) == 0 && S_ISDIR(found.st_mode);
    free(expanded);
    return folder;
}

/* files(prefix): the paths that begin so, a folder's with a slash at its end */
static int files(lua_State *L) {
    const char *prefix = luaL_checkstring(L, 1);
    char *path = NULL;
    lua_newtable(L);
    for (int k = 0; (path = rl_filename_completion_function(prefix, k)) != NULL; k++) {
        lua_pushfstring(L, "%s%s", path, is_folder(path) ? "/" : "");
        free(path);
        lua_rawseti(L, -2, k + 1);
    }
    return 1;
}

void bc_push_editor(lua_State *L) {
    static const luaL_Reg functions[] = {{"open", open_editor},
                                         {"begin", begin},
                                         {"feed", feed},
                                         {"abandon", abandon},
                                         {"state", state},
                                         {"move", move},
                                         {"insert", insert},
                                         {"redraw", redraw},
                                         {"remember", remember},
                                         {"files", files},
                                         {"history_file", history_file},
                                         {NULL, NULL}};
    luaL_newlib(L, functions);
}
