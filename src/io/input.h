/* Reading a text file whole, as UTF-8. */
#ifndef BC_IO_INPUT_H
#define BC_IO_INPUT_H

#include "base/pool.h"

typedef struct {
    const char *name; /* for messages */
    char *text;       /* ends with a zero byte, and holds no other */
    size_t length;
    bool converted; /* it is CSV, made from a binary table */
} bc_input;

/* "-" is standard input. It takes UTF-8, UTF-16 and Windows-1252, and the tables of io/binary.h. */
bc_status bc_input_read(bc_context *context, bc_pool *pool, const char *path, bc_input *input);

#endif
