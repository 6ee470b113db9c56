/* Reading a line through readline, with a history that lasts. */
#ifndef BC_CONSOLE_LINE_H
#define BC_CONSOLE_LINE_H

typedef enum { BC_LINE_READ, BC_LINE_INTERRUPTED, BC_LINE_ENDED } bc_line_result;

void bc_line_start(void);

/* The caller frees `*line`, which is set only for BC_LINE_READ. */
bc_line_result bc_line_read(const char *prompt, char **line);

/* Adds a whole entry, of one line or several, to the history and its file. */
void bc_line_remember(const char *entry);

#endif
