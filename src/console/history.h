/* Where the prompt's history lasts from one run to the next. */
#ifndef BC_CONSOLE_HISTORY_H
#define BC_CONSOLE_HISTORY_H

/* The file's path, or NULL if there can be none. A new file is for its owner alone to read. */
const char *bc_history_file(void);

#endif
