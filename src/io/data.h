/* Reading a table of 0/1 data into bits. */
#ifndef BC_IO_DATA_H
#define BC_IO_DATA_H

#include "base/bits.h"

typedef struct {
    bc_bits bits;
    char **names;   /* NULL without a header */
    size_t dropped; /* rows with a missing value */
    size_t first_dropped_line, first_dropped_column;
} bc_data;

/* Values are 0 and 1, true and false, or yes and no. A first column with no name labels the rows,
   and is skipped. */
bc_status bc_data_read(bc_context *context, bc_pool *pool, const char *path, bc_data *data);

#endif
