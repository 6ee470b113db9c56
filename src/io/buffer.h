/* Text that grows, and the fields of CSV to fill it with. */
#ifndef BC_IO_BUFFER_H
#define BC_IO_BUFFER_H

#include "base/pool.h"

/* A zero byte follows the text. After a failure it takes no more, and its pool says so. */
typedef struct {
    bc_pool *pool;
    char *text;
    size_t length, capacity;
} bc_buffer;

/* An empty one, which has its zero byte. */
bc_buffer bc_buffer_new(bc_pool *pool);

void bc_buffer_reserve(bc_buffer *buffer, size_t capacity);
void bc_buffer_add(bc_buffer *buffer, const char *bytes, size_t length);
void bc_buffer_clear(bc_buffer *buffer);

/* These add a field, and then `end`. A number that is not finite is NA. */
void bc_buffer_add_number(bc_buffer *buffer, double value, int digits, char end);
void bc_buffer_add_quoted(bc_buffer *buffer, const char *text, char end);

/* From seconds since 1970, as 2024-03-05, with the time of day unless that is midnight. */
void bc_buffer_add_date(bc_buffer *buffer, double seconds, char end);

enum { BC_SECONDS_A_DAY = 86400 };

#endif
