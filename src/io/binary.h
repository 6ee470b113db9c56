/* Files that are not text. Those that hold a table become CSV in memory, so that one reader serves
   all; the others are named for what they are. */
#ifndef BC_IO_BINARY_H
#define BC_IO_BINARY_H

#include "io/input.h"

/* Text that grows. After a failure it takes no more, and its pool says so. */
typedef struct {
    bc_pool *pool;
    char *text;
    size_t length, capacity;
} bc_buffer;

void bc_buffer_reserve(bc_buffer *buffer, size_t capacity);
void bc_buffer_add(bc_buffer *buffer, const char *bytes, size_t length);

/* These add a field, and then `end`. A number that is not finite is NA. */
void bc_buffer_add_number(bc_buffer *buffer, double value, int digits, char end);
void bc_buffer_add_quoted(bc_buffer *buffer, const char *text, char end);

typedef bc_status (*bc_converter)(bc_context *context, const bc_input *input, bc_buffer *csv);

typedef struct {
    const char *magic;
    size_t offset, length;
    const char *what, *advice; /* the advice serves if there is no converter */
    bc_converter convert;
} bc_file_kind;

/* From the first bytes; NULL if they are of no kind that we know. */
const bc_file_kind *bc_file_kind_of(const bc_input *input);

bc_status bc_convert_npy(bc_context *context, const bc_input *input, bc_buffer *csv);

/* Without ReadStat, these fail and say so. */
bc_status bc_convert_stata(bc_context *context, const bc_input *input, bc_buffer *csv);
bc_status bc_convert_spss(bc_context *context, const bc_input *input, bc_buffer *csv);
bc_status bc_convert_sas(bc_context *context, const bc_input *input, bc_buffer *csv);
bc_status bc_convert_sas_transport(bc_context *context, const bc_input *input, bc_buffer *csv);

#endif
