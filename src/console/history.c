#include "console/history.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>

enum { HISTORY_LINES = 4000 };

static char history_path[PATH_MAX];

static void make_parent_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
}

void bc_history_open(void) {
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
    history_multiline_entries = 1; /* also once truncation has cut off the first stamp */
    history_truncate_file(history_path, HISTORY_LINES);
    read_history(history_path);
}

void bc_history_add(const char *entry) {
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (entry[strspn(entry, " \t\n")] == '\0' || (last != NULL && strcmp(last->line, entry) == 0))
        return;
    add_history(entry);
    if (history_path[0] != '\0')
        append_history(1, history_path);
}
