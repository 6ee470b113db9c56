/* Splits delimited text into records. */
#ifndef BC_IO_TABLE_H
#define BC_IO_TABLE_H

#include "io/input.h"

typedef struct {
    bc_input input;
    char separator; /* a space stands for any run of spaces */
} bc_table;

typedef struct {
    const char *file;
    size_t line; /* where the record starts, counted from 1 */
    size_t count;
    char **fields; /* trimmed; good until the visitor returns */
} bc_record;

typedef bc_status (*bc_record_visitor)(bc_context *context, const bc_record *record, void *client);

/* Which records to visit. Zero asks for all, in every field. */
typedef struct {
    size_t first_line, last_line;
    size_t most;
    size_t width; /* each must have so many fields, and any more must be empty */
} bc_extent;

/* Blank lines and comments are no records. */
bc_status bc_table_visit(bc_context *context, const bc_table *table, bc_extent extent,
                         bc_record_visitor visit, void *client);

#endif
