/* Numbers to and from decimal text, exactly as the C library has them, and several times faster. */
#ifndef BC_BASE_DECIMAL_H
#define BC_BASE_DECIMAL_H

#include <stddef.h>

/* As strtod, but only for a sign, digits with a point, and an exponent. Returns the end of the
   number, or NULL if there is none. */
const char *bc_decimal_read(const char *text, double *value);

enum { BC_DECIMAL_ROOM = 32 };

/* As "%.17g". Returns the length. */
size_t bc_decimal_write(double value, char text[BC_DECIMAL_ROOM]);

#endif
