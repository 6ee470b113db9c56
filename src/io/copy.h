/* A table's own records, made ready to be written again with more columns after them. */
#ifndef BC_IO_COPY_H
#define BC_IO_COPY_H

#include "io/buffer.h"
#include "io/table.h"

/* Adds a string for each record, with its zero byte, in which a separator follows every field.
   Numbers get a decimal point and a plain minus sign, and no text can become a formula. */
bc_status bc_table_copy(bc_context *context, const bc_table *table, bc_extent extent,
                        char separator, bc_buffer *copy);

#endif
