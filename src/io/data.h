/* Reading a table of 0/1 data into bits. */
#ifndef BC_IO_DATA_H
#define BC_IO_DATA_H

#include "base/bits.h"

typedef struct {
    bc_bits bits;
    char **names;    /* NULL without a header */
    double *weights; /* NULL unless a column was named for them */
    size_t dropped;  /* rows with a missing value */
    size_t first_dropped_line, first_dropped_column;
} bc_data;

/* Values are 0 and 1, true and false, or yes and no. A first column with no name labels the rows,
   and is skipped. `weight_column` is the name of a column of weights, or NULL. */
bc_status bc_data_read(bc_context *context, bc_pool *pool, const char *path,
                       const char *weight_column, bc_data *data);

#endif
