/* UTF-8 text that is safe to show. */
#ifndef BC_BASE_TEXT_H
#define BC_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

bool bc_text_is_utf8(const char *text, size_t length);

/* Turns tabs and line breaks into spaces, and other control characters and invalid UTF-8 into
   question marks, in place. */
void bc_text_clean(char *text);

/* In columns of a terminal; a character counts as one where the locale does not know it. */
size_t bc_text_width(const char *text);

#endif
