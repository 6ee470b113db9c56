/* Splits delimited text into records. */
#ifndef BC_IO_TABLE_H
#define BC_IO_TABLE_H

#include "io/input.h"

typedef struct {
    const char *file;
    size_t line; /* where the record starts, counted from 1 */
    size_t count;
    char **fields;      /* trimmed; good until the visitor returns */
    bool decimal_comma; /* commas do not separate fields here, so one may be a decimal mark */
} bc_record;

typedef bc_status (*bc_record_visitor)(bc_context *context, const bc_record *record, void *client);

/* Visits every record but blank lines and comments. The separator is a comma, a semicolon, a tab
   or a run of spaces, whichever the first lines use. */
bc_status bc_table_visit(bc_context *context, const bc_input *input, bc_record_visitor visit,
                         void *client);

/* False unless the whole field is a finite decimal number. */
bool bc_field_number(const bc_record *record, size_t field, double *number);

#endif
