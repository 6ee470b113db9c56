/* Stata's, SPSS's and SAS's files. Values come as their codes, and dates as text. The labels and
   the declared weight come as facts. */
#include "io/binary.h"

#ifdef BC_HAVE_READSTAT

#include <math.h>
#include <readstat.h>
#include <stdio.h>
#include <string.h>

#include "base/pace.h"
#include "io/clocks.h"

enum { TRANSPORT_RECORD = 80, STATA_LENGTH_FIELD = 4 };

typedef struct {
    bc_clock clock;
    bool has_declared_missing;
} column;

typedef struct {
    bc_context *context;
    bc_input *input;
    bc_package package;
    size_t position;      /* in the input */
    size_t wanted, given; /* by the first read that met the end of the input */
    bc_buffer *csv;
    column *columns;
    int width;
    long rows_declared, rows; /* the first is below 0 if the file does not say */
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
    if (count < wanted && read->wanted == 0) {
        read->wanted = wanted;
        read->given = count;
    }
    return (ssize_t)count;
}

static readstat_error_t ignore_update(long size, readstat_progress_handler handler, void *user,
                                      void *client) {
    (void)size, (void)handler, (void)user, (void)client;
    return READSTAT_OK;
}

static int go_on(reader *read) {
    read->status = read->csv->pool->failed ? bc_pool_check(read->context, read->csv->pool)
                                           : bc_pace(read->context, 100);
    return read->status == BC_OK ? READSTAT_HANDLER_OK : READSTAT_HANDLER_ABORT;
}

static int on_metadata(readstat_metadata_t *metadata, void *client) {
    reader *read = client;
    read->width = readstat_get_var_count(metadata);
    read->rows_declared = readstat_get_row_count(metadata);
    read->columns = BC_NEW(read->csv->pool, column, read->width > 0 ? (size_t)read->width : 0);
    return go_on(read);
}

/* NULL in a damaged file that has more variables than it declares. */
static column *column_of(const reader *read, const readstat_variable_t *variable) {
    const int index = readstat_variable_get_index(variable);
    return index >= 0 && index < read->width ? &read->columns[index] : NULL;
}

static char end_of(const reader *read, const readstat_variable_t *variable) {
    return readstat_variable_get_index(variable) + 1 < read->width ? ',' : '\n';
}

static void add_column_fact(const reader *read, const char *kind,
                            const readstat_variable_t *variable, const char *key) {
    char number[16];
    (void)snprintf(number, sizeof number, "%d", readstat_variable_get_index(variable) + 1);
    bc_add_fact(&read->input->facts, kind, number, key, NULL);
}

static int on_variable(int index, readstat_variable_t *variable, const char *labels, void *client) {
    (void)index;
    reader *read = client;
    if (column_of(read, variable) == NULL)
        return READSTAT_HANDLER_ABORT;
    column_of(read, variable)->clock =
        bc_clock_of(read->package, readstat_variable_get_format(variable));
    if (labels != NULL && labels[0] != '\0')
        add_column_fact(read, "labelled", variable, labels);
    bc_buffer_add_quoted(read->csv, readstat_variable_get_name(variable), end_of(read, variable));
    return go_on(read);
}

static int on_weight(readstat_variable_t *variable, void *client) {
    if (variable != NULL)
        add_column_fact(client, "weight", variable, NULL);
    return go_on(client);
}

static bool is_text(readstat_value_t value) {
    return readstat_value_type_class(value) == READSTAT_TYPE_CLASS_STRING;
}

static int on_label(const char *set, readstat_value_t value, const char *label, void *client) {
    const reader *read = client;
    char number[32] = "";
    if (!is_text(value))
        (void)snprintf(number, sizeof number, "%.16g", readstat_double_value(value));
    if (!readstat_value_is_system_missing(value) && !readstat_value_is_tagged_missing(value))
        bc_add_fact(&read->input->facts, "label", set,
                    is_text(value) ? readstat_string_value(value) : number, label);
    return go_on(client);
}

/* ReadStat applies the declared missing values to numbers only. */
static bool is_declared_missing(readstat_value_t value, readstat_variable_t *variable) {
    if (!is_text(value))
        return readstat_value_is_defined_missing(value, variable);
    const char *text = readstat_string_value(value);
    for (int k = 0; text != NULL && k < readstat_variable_get_missing_ranges_count(variable); k++) {
        const char *code =
            readstat_string_value(readstat_variable_get_missing_range_lo(variable, k));
        if (code != NULL && strcmp(code, text) == 0)
            return true;
    }
    return false;
}

static int on_value(int row, readstat_variable_t *variable, readstat_value_t value, void *client) {
    reader *read = client;
    column *own = column_of(read, variable);
    if (own == NULL)
        return READSTAT_HANDLER_ABORT;
    const char end = end_of(read, variable);
    const bool is_declared = is_declared_missing(value, variable);
    if (is_declared && !own->has_declared_missing)
        add_column_fact(read, "missing", variable, NULL);
    own->has_declared_missing |= is_declared;
    if (is_declared || readstat_value_is_missing(value, variable))
        bc_buffer_add_number(read->csv, NAN, 0, end);
    else if (is_text(value))
        bc_buffer_add_quoted(read->csv, readstat_string_value(value), end);
    else if (own->clock.tick > 0)
        bc_buffer_add_date(read->csv,
                           own->clock.start + own->clock.tick * readstat_double_value(value), end);
    else
        bc_buffer_add_number(read->csv, readstat_double_value(value),
                             readstat_value_type(value) == READSTAT_TYPE_FLOAT ? 7 : 16, end);
    read->rows = (long)row + 1;
    return go_on(read);
}

typedef readstat_error_t (*format_parser)(readstat_parser_t *, const char *, void *);

/* Unless `converts`, text comes as the file's own bytes, which io/encoding.h then mends. */
static readstat_error_t parse_with(reader *read, format_parser parse, bool converts) {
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
    readstat_set_fweight_handler(parser, on_weight);
    readstat_set_value_label_handler(parser, on_label);
    readstat_set_handler_character_encoding(parser, converts ? "UTF-8" : NULL);
    bc_buffer_clear(read->csv);
    bc_buffer_clear(&read->input->facts);
    bc_add_fact(&read->input->facts, "form", "named", NULL, NULL);
    const readstat_error_t error = parse(parser, read->input->name, read);
    readstat_parser_free(parser);
    return error;
}

static bool has_at(const bc_input *input, size_t offset, const char *words) {
    return offset <= input->length && strlen(words) <= input->length - offset &&
           memcmp(input->text + offset, words, strlen(words)) == 0;
}

/* ReadStat stops in silence where a Stata file's labels break off, and within the last row of a
   transport file. That has no count of rows, but is padded with spaces to whole records. */
static bool is_cut_short(const reader *read) {
    const bc_input *input = read->input;
    const char *const last_read = input->text + input->length - read->given;
    if (read->rows < read->rows_declared)
        return true;
    if (has_at(input, 0, "HEADER RECORD"))
        return input->length % TRANSPORT_RECORD != 0 || strspn(last_read, " ") < read->given;
    if (has_at(input, 0, "<stata_dta>"))
        return !has_at(input, input->length - strlen("</stata_dta>"), "</stata_dta>");
    return read->package == BC_STATA && (read->given > 0 || read->wanted > STATA_LENGTH_FIELD);
}

static bc_status convert(bc_context *context, bc_input *input, bc_buffer *csv, bc_package package,
                         format_parser parse) {
    const reader fresh = {.context = context, .input = input, .csv = csv, .package = package};
    reader read = fresh;
    /* Stata's files declare no encoding, and other files may declare a wrong one. */
    readstat_error_t error = parse_with(&read, parse, package != BC_STATA);
    if (error == READSTAT_ERROR_CONVERT_BAD_STRING || error == READSTAT_ERROR_UNSUPPORTED_CHARSET) {
        read = fresh;
        error = parse_with(&read, parse, false);
    }
    BC_TRY(read.status);
    const char *what = bc_file_kind_of(input)->what;
    if (error != READSTAT_OK)
        return bc_fail(context, BC_BAD_INPUT,
                       "%s is %s that is cut short or damaged (%s); copy or save it again",
                       input->name, what, readstat_error_message(error));
    if (is_cut_short(&read))
        return bc_fail(context, BC_BAD_INPUT,
                       "%s is %s that is cut short, after %ld rows; copy or save it again",
                       input->name, what, read.rows);
    return BC_OK;
}

/* ReadStat would take a second data set's headers for rows of the first. */
static bc_status convert_transport(bc_context *context, bc_input *input, bc_buffer *csv) {
    size_t members = 0;
    for (size_t at = 0; at < input->length; at += TRANSPORT_RECORD)
        members += has_at(input, at, "HEADER RECORD*******MEMB");
    if (members > 1)
        return bc_fail(context, BC_BAD_INPUT,
                       "%s holds %zu data sets; export the one that you want to a file of its own",
                       input->name, members);
    return convert(context, input, csv, BC_SAS, readstat_parse_xport);
}

#define WITH_READSTAT(conversion) (conversion)

#else

static bc_status refuse(bc_context *context, const bc_input *input, const bc_buffer *csv) {
    (void)csv;
    return bc_fail(context, BC_BAD_INPUT,
                   "%s is %s, and this bitcorr was built without ReadStat; export it as CSV, or "
                   "install ReadStat (Debian: libreadstat-dev) and build again",
                   input->name, bc_file_kind_of(input)->what);
}

#define WITH_READSTAT(conversion) refuse(context, input, csv)

#endif

bc_status bc_convert_stata(bc_context *context, bc_input *input, bc_buffer *csv) {
    return WITH_READSTAT(convert(context, input, csv, BC_STATA, readstat_parse_dta));
}

bc_status bc_convert_spss(bc_context *context, bc_input *input, bc_buffer *csv) {
    return WITH_READSTAT(convert(context, input, csv, BC_SPSS, readstat_parse_sav));
}

bc_status bc_convert_sas(bc_context *context, bc_input *input, bc_buffer *csv) {
    return WITH_READSTAT(convert(context, input, csv, BC_SAS, readstat_parse_sas7bdat));
}

bc_status bc_convert_sas_transport(bc_context *context, bc_input *input, bc_buffer *csv) {
    return WITH_READSTAT(convert_transport(context, input, csv));
}
