#include "console/history.h"

#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void make_parent_folders(char *path) {
    for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
}

const char *bc_history_file(void) {
    static char history_path[PATH_MAX];
    const char *state = getenv("XDG_STATE_HOME");
    const bool has_state = state != NULL && state[0] == '/';
    const char *base = has_state ? state : getenv("HOME");
    if (base == NULL || strlen(base) + 64 > sizeof history_path)
        return NULL;
    (void)snprintf(history_path, sizeof history_path, "%s%s/bitcorr/history", base,
                   has_state ? "" : "/.local/state");
    make_parent_folders(history_path);
    const int descriptor = open(history_path, O_WRONLY | O_CREAT, 0600);
    if (descriptor < 0)
        return NULL;
    close(descriptor);
    return history_path;
}
