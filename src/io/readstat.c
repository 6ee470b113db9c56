/* Stata's, SPSS's and SAS's files. Values come as their codes, not their labels. */
#include "io/binary.h"

#ifdef BC_HAVE_READSTAT

#include <math.h>
#include <readstat.h>
#include <string.h>

#include "base/pace.h"

typedef struct {
    bc_context *context;
    const bc_input *input;
    size_t position; /* in the input */
    bc_buffer *csv;
    int columns;
    bc_status status;
} reader;

static int open_memory(const char *path, void *client) {
    (void)path;
    ((reader *)client)->position = 0;
    return 0;
}

static int close_memory(void *client) {
    (void)client;
    return 0;
}

static readstat_off_t seek_memory(readstat_off_t offset, readstat_io_flags_t whence, void *client) {
    reader *read = client;
    const size_t base = whence == READSTAT_SEEK_SET   ? 0
                        : whence == READSTAT_SEEK_CUR ? read->position
                                                      : read->input->length;
    const size_t position = base + (size_t)offset;
    if (position > read->input->length)
        return -1;
    read->position = position;
    return (readstat_off_t)position;
}

static ssize_t read_memory(void *bytes, size_t wanted, void *client) {
    reader *read = client;
    const size_t count = bc_min(wanted, read->input->length - read->position);
    if (count > 0)
        memcpy(bytes, read->input->text + read->position, count);
    read->position += count;
    return (ssize_t)count;
}

static readstat_error_t ignore_update(long size, readstat_progress_handler handler, void *user,
                                      void *client) {
    (void)size, (void)handler, (void)user, (void)client;
    return READSTAT_OK;
}

static int on_metadata(readstat_metadata_t *metadata, void *client) {
    ((reader *)client)->columns = readstat_get_var_count(metadata);
    return READSTAT_HANDLER_OK;
}

static char end_of(const reader *read, const readstat_variable_t *variable) {
    return readstat_variable_get_index(variable) + 1 < read->columns ? ',' : '\n';
}

static int on_variable(int index, readstat_variable_t *variable, const char *labels, void *client) {
    (void)index, (void)labels;
    const reader *read = client;
    bc_buffer_add_quoted(read->csv, readstat_variable_get_name(variable), end_of(read, variable));
    return READSTAT_HANDLER_OK;
}

static int on_value(int row, readstat_variable_t *variable, readstat_value_t value, void *client) {
    (void)row;
    reader *read = client;
    const readstat_type_t type = readstat_value_type(value);
    if (readstat_value_is_missing(value, variable))
        bc_buffer_add_number(read->csv, NAN, 0, end_of(read, variable));
    else if (readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING)
        bc_buffer_add_quoted(read->csv, readstat_string_value(value), end_of(read, variable));
    else
        bc_buffer_add_number(read->csv, readstat_double_value(value),
                             type == READSTAT_TYPE_FLOAT ? 7 : 16, end_of(read, variable));
    read->status = read->csv->pool->failed ? bc_pool_check(read->context, read->csv->pool)
                                           : bc_pace(read->context, 100);
    return read->status == BC_OK ? READSTAT_HANDLER_OK : READSTAT_HANDLER_ABORT;
}

typedef readstat_error_t (*format_parser)(readstat_parser_t *, const char *, void *);

/* `encoding` is NULL for the one that the file declares. */
static readstat_error_t parse_as(reader *read, format_parser parse, const char *encoding) {
    readstat_parser_t *parser = readstat_parser_init();
    if (parser == NULL)
        return READSTAT_ERROR_MALLOC;
    readstat_set_open_handler(parser, open_memory);
    readstat_set_close_handler(parser, close_memory);
    readstat_set_seek_handler(parser, seek_memory);
    readstat_set_read_handler(parser, read_memory);
    readstat_set_update_handler(parser, ignore_update);
    readstat_set_io_ctx(parser, read);
    readstat_set_metadata_handler(parser, on_metadata);
    readstat_set_variable_handler(parser, on_variable);
    readstat_set_value_handler(parser, on_value);
    readstat_set_file_character_encoding(parser, encoding);
    const readstat_error_t error = parse(parser, read->input->name, read);
    readstat_parser_free(parser);
    return error;
}

/* Older files declare no encoding, or a wrong one. Any bytes are valid in the last of these. */
static bc_status convert(bc_context *context, const bc_input *input, bc_buffer *csv,
                         format_parser parse) {
    static const char *const encodings[] = {NULL, "UTF-8", "ISO-8859-1"};
    readstat_error_t error = READSTAT_ERROR_CONVERT_BAD_STRING;
    for (size_t k = 0; k < 3 && error == READSTAT_ERROR_CONVERT_BAD_STRING; k++) {
        reader read = {.context = context, .input = input, .csv = csv};
        if (csv->length > 0)
            memset(csv->text, 0, csv->length);
        csv->length = 0;
        error = parse_as(&read, parse, encodings[k]);
        if (error == READSTAT_OK || read.status != BC_OK)
            return read.status;
    }
    return bc_fail(context, BC_BAD_INPUT, "%s is %s that cannot be read (%s); export it as CSV",
                   input->name, bc_file_kind_of(input)->what, readstat_error_message(error));
}

#define CONVERT(context, input, csv, parse) convert(context, input, csv, parse)

#else

static bc_status refuse(bc_context *context, const bc_input *input, const bc_buffer *csv) {
    (void)csv;
    return bc_fail(context, BC_BAD_INPUT,
                   "%s is %s, and this bitcorr was built without ReadStat; export it as CSV, or "
                   "install ReadStat (Debian: libreadstat-dev) and build again",
                   input->name, bc_file_kind_of(input)->what);
}

#define CONVERT(context, input, csv, parse) refuse(context, input, csv)

#endif

bc_status bc_convert_stata(bc_context *context, const bc_input *input, bc_buffer *csv) {
    return CONVERT(context, input, csv, readstat_parse_dta);
}

bc_status bc_convert_spss(bc_context *context, const bc_input *input, bc_buffer *csv) {
    return CONVERT(context, input, csv, readstat_parse_sav);
}

bc_status bc_convert_sas(bc_context *context, const bc_input *input, bc_buffer *csv) {
    return CONVERT(context, input, csv, readstat_parse_sas7bdat);
}

bc_status bc_convert_sas_transport(bc_context *context, const bc_input *input, bc_buffer *csv) {
    return CONVERT(context, input, csv, readstat_parse_xport);
}
