/* What a field of a table says, and which mark separates the fields. */
#ifndef BC_IO_FIELDS_H
#define BC_IO_FIELDS_H

#include <stdbool.h>

/* False unless the whole field is a finite decimal number. It may have a decimal comma, or a
   Unicode minus sign. */
bool bc_field_number(const char *field, double *number);

/* A tab, semicolon, bar, comma or space: the one that makes most sense of the first lines. */
char bc_sniff_separator(const char *text);

#endif
