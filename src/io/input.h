/* Reading a file whole, as text in UTF-8. */
#ifndef BC_IO_INPUT_H
#define BC_IO_INPUT_H

#include "io/buffer.h"

typedef struct {
    const char *name;  /* for messages */
    const char *sheet; /* of a workbook, by name or number; NULL for the first that has cells */
    char *text;        /* ends with a zero byte, and holds no other */
    size_t length;
    bc_buffer facts; /* see io/binary.h */
} bc_input;

/* "-" is standard input. It takes the encodings of io/encoding.h and the tables of io/binary.h, any
   of them perhaps compressed with gzip. */
bc_status bc_input_read(bc_context *context, bc_pool *pool, const char *path, const char *sheet,
                        bc_input *input);

#endif
