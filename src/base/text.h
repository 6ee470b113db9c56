/* UTF-8 text: making it safe to show, measuring it and comparing it. */
#ifndef BC_BASE_TEXT_H
#define BC_BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

/* The length of the well-formed character at `text`, or 0. */
size_t bc_character_length(const char *text, size_t available);

bool bc_text_is_utf8(const char *text, size_t length);

/* The length of the character at `text` if it would steer a terminal, and otherwise 0. That means
   the C0 and C1 codes, and the characters that override the direction of writing. */
size_t bc_control_length(const char *text);

/* Turns tabs and line breaks into spaces, and other control characters and invalid UTF-8 into
   question marks, in place. */
void bc_text_clean(char *text);

/* In columns of a terminal. */
size_t bc_text_width(const char *text);

/* Unicode's composed form, NFC. With `fold`, also without letter case, invisible characters or
   typographic variants. The caller frees it. It is NULL for invalid UTF-8. */
char *bc_text_normal(const char *text, bool fold);

#endif
