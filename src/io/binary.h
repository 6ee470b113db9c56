/* Files that are not text. Those that hold a table become CSV in memory, so that one reader serves
   all; the others are named for what they are. */
#ifndef BC_IO_BINARY_H
#define BC_IO_BINARY_H

#include "io/input.h"

/* The most that a compressed file, or one part of a workbook, may unpack to. */
enum { BC_MOST_UNPACKED = 1 << 30 };

bc_status bc_fail_as_too_large(bc_context *context, const char *name);

/* What a file says beside its cells. A fact is four strings, of which NULL is an empty one.
     form     FORM               "named" or "bare", if it has or lacks a header; or "sheet"
     encoding NAME               some bytes had to be taken in this encoding
     labelled COLUMN SET         the column's values have this set of labels
     label    SET CODE TEXT
     weight   COLUMN             the file declares it as the weight
     missing  COLUMN             it has values that the file declares as missing
     sheet    NAME STATE         "read", "hidden" or empty
     hidden   ROW                the first row of the sheet that is hidden */
void bc_add_fact(bc_buffer *facts, const char *kind, const char *subject, const char *key,
                 const char *value);

/* Fills `csv`, and adds to the input's facts. */
typedef bc_status (*bc_converter)(bc_context *context, bc_input *input, bc_buffer *csv);

typedef struct {
    const char *magic;
    size_t offset, length;
    const char *what, *advice; /* the advice serves if there is no converter */
    bc_converter convert;
} bc_file_kind;

/* From the first bytes; NULL if they are of no kind that we know. */
const bc_file_kind *bc_file_kind_of(const bc_input *input);

bc_status bc_convert_npy(bc_context *context, bc_input *input, bc_buffer *csv);
bc_status bc_convert_workbook(bc_context *context, bc_input *input, bc_buffer *csv);

/* Without ReadStat, these fail and say so. */
bc_status bc_convert_stata(bc_context *context, bc_input *input, bc_buffer *csv);
bc_status bc_convert_spss(bc_context *context, bc_input *input, bc_buffer *csv);
bc_status bc_convert_sas(bc_context *context, bc_input *input, bc_buffer *csv);
bc_status bc_convert_sas_transport(bc_context *context, bc_input *input, bc_buffer *csv);

#endif
