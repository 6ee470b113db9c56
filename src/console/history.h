/* Readline's history, in a file that lasts. It works without the file, so nothing here fails. */
#ifndef BC_CONSOLE_HISTORY_H
#define BC_CONSOLE_HISTORY_H

void bc_history_open(void);

/* Adds a whole entry, of one line or several. */
void bc_history_add(const char *entry);

#endif
