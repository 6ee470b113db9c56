#include "console/line.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "console/interrupt.h"

enum { HISTORY_LINES = 4000, POLL_MILLISECONDS = 100 };

/* Readline's callback carries no pointer of ours. */
static char *finished_line;
static bool line_finished;
static char history_path[PATH_MAX];

static void make_parent_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
}

/* The prompt works without a history file, so a failure here is no error. */
static void open_history(void) {
    const char *state = getenv("XDG_STATE_HOME");
    const bool has_state = state != NULL && state[0] == '/';
    const char *base = has_state ? state : getenv("HOME");
    if (base == NULL || strlen(base) + 64 > sizeof history_path)
        return;
    (void)snprintf(history_path, sizeof history_path, "%s%s/bitcorr/history", base,
                   has_state ? "" : "/.local/state");
    make_parent_folders(history_path);
    const int descriptor = open(history_path, O_WRONLY | O_CREAT, 0600);
    if (descriptor >= 0)
        close(descriptor);
    /* Time stamps mark where an entry of several lines ends. */
    history_comment_char = '#';
    history_write_timestamps = 1;
    history_truncate_file(history_path, HISTORY_LINES);
    read_history(history_path);
}

void bc_line_start(void) {
    rl_readline_name = "bitcorr";
    rl_catch_signals = 0;
    rl_change_environment = 0;
    using_history();
    if (isatty(STDIN_FILENO))
        open_history();
}

static void finish_line(char *line) {
    finished_line = line;
    line_finished = true;
    rl_callback_handler_remove();
}

static void abandon_line(void) {
    rl_point = rl_end;
    rl_redisplay();
    (void)fputs("^C\n", stdout);
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_callback_handler_remove();
}

/* The wait is short because a signal may go to another thread, and then does not end it. */
bc_line_result bc_line_read(const char *prompt, char **line) {
    line_finished = false;
    rl_callback_handler_install(prompt, finish_line);
    while (!line_finished) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        const int ready = poll(&input, 1, POLL_MILLISECONDS);
        if (bc_interrupt_pending() != 0) {
            abandon_line();
            return bc_interrupt_pending() == SIGINT ? BC_LINE_INTERRUPTED : BC_LINE_ENDED;
        }
        if (ready > 0)
            rl_callback_read_char();
        else if (ready < 0 && errno != EINTR)
            finish_line(NULL);
    }
    *line = finished_line;
    return finished_line != NULL ? BC_LINE_READ : BC_LINE_ENDED;
}

void bc_line_remember(const char *entry) {
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (entry[strspn(entry, " \t\n")] == '\0' || (last != NULL && strcmp(last->line, entry) == 0))
        return;
    add_history(entry);
    if (history_path[0] != '\0')
        append_history(1, history_path);
}
