#include "io/table.h"

#include <csv.h>
#include <string.h>

#include "base/numbers.h"
#include "io/fields.h"

enum { MOST_FIELDS = BC_MAX_DIM + 64, LONGEST_FIELD = 1000000, BYTES_BETWEEN_EVENTS = 1 << 20 };

typedef struct {
    bc_context *context;
    bc_record_visitor visit;
    void *client;
    char separator;
    bc_extent extent;
    size_t visited;
    char *store; /* the fields of the record in hand */
    size_t stored, longest;
    bool in_record, has_content;
    bc_record record;
    bc_status status;
} splitter;

static bool is_padding(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

static size_t trim(char **start, char *end) {
    while (*start < end && is_padding(**start))
        ++*start;
    while (end > *start && is_padding(end[-1]))
        end--;
    /* Spreadsheets pad with no-break spaces too. */
    while (end - *start >= 2 && end[-1] == '\xA0' && end[-2] == '\xC2')
        end -= 2;
    while (end - *start >= 2 && (*start)[0] == '\xC2' && (*start)[1] == '\xA0')
        *start += 2;
    return (size_t)(end - *start);
}

static void add_field(splitter *split, char *field, size_t length) {
    if (length == 0 && split->separator == ' ')
        return;
    if (split->record.count < MOST_FIELDS)
        split->record.fields[split->record.count] = field;
    split->record.count++;
    split->longest = bc_max(split->longest, length);
    split->has_content = split->has_content || length > 0;
    field[length] = '\0';
}

static void end_field(void *text, size_t length, void *client) {
    splitter *split = client;
    char *field = split->store + split->stored;
    if (length > 0)
        memcpy(field, text, length);
    split->stored += length + 1;
    length = trim(&field, field + length);
    add_field(split, field, length);
}

static bc_status deliver(splitter *split) {
    bc_record *record = &split->record;
    const size_t width = split->extent.width;
    if (record->count > MOST_FIELDS)
        return bc_fail(split->context, BC_OVER_LIMIT,
                       "%s, line %zu: more than %d columns, which is the most allowed",
                       record->file, record->line, BC_MAX_DIM);
    if (split->longest > LONGEST_FIELD)
        return bc_fail(split->context, BC_OVER_LIMIT,
                       "%s, line %zu: a field is longer than 1,000,000 bytes; shorten it, or name "
                       "the right mark with --separator",
                       record->file, record->line);
    while (width > 0 && record->count > width && record->fields[record->count - 1][0] == '\0')
        record->count--;
    if (width > 0 && record->count != width)
        return bc_fail(split->context, BC_BAD_INPUT,
                       "%s, line %zu: %zu value%s, where the table has %zu columns; give every "
                       "line one for each, or name the right mark with --separator",
                       record->file, record->line, record->count, record->count == 1 ? "" : "s",
                       width);
    split->visited++;
    return split->visit(split->context, record, split->client);
}

static void end_record(int terminator, void *client) {
    (void)terminator;
    splitter *split = client;
    if (split->status == BC_OK && split->has_content &&
        split->record.line >= split->extent.first_line)
        split->status = deliver(split);
    split->record.count = split->stored = split->longest = 0;
    split->in_record = split->has_content = false;
}

/* Most lines have no quotes, and part several times faster here than in libcsv. */
static void split_plain_line(splitter *split, const char *line, size_t length) {
    char *field = memcpy(split->store, line, length);
    const char separator = split->separator;
    char *const end = field + length;
    *end = separator;
    for (char *at = field; separator == ' ' && at < end; at++)
        *at = (char)(*at == '\t' ? ' ' : *at);
    for (char *at = field; at <= end; field = ++at) {
        while (*at != separator)
            at++;
        const size_t size = at - field == 1 && *field > ' ' ? 1 : trim(&field, at);
        add_field(split, field, size);
    }
    end_record('\n', split);
}

static bc_status fail_on_quotes(splitter *split) {
    return bc_fail(split->context, BC_BAD_INPUT,
                   "%s, line %zu: a quotation mark is out of place or never closed; quote the "
                   "whole field, and double any mark inside it",
                   split->record.file, split->record.line);
}

/* libcsv has one separator, and between spaces a tab is one too. */
static bool parse_quoted(splitter *split, struct csv_parser *parser, const char *line,
                         size_t length) {
    const char *tab = NULL;
    while (split->separator == ' ' && (tab = memchr(line, '\t', length)) != NULL) {
        const size_t before = (size_t)(tab - line);
        if (csv_parse(parser, line, before, end_field, end_record, split) != before ||
            csv_parse(parser, " ", 1, end_field, end_record, split) != 1)
            return false;
        line += before + 1;
        length -= before + 1;
    }
    return csv_parse(parser, line, length, end_field, end_record, split) == length;
}

static bc_status split_line(splitter *split, struct csv_parser *parser, const char *line,
                            size_t length, size_t number) {
    if (!split->in_record && bc_line_is_ignored(line, split->record.line > 0))
        return BC_OK;
    split->record.line = split->in_record ? split->record.line : number;
    if (!split->in_record && memchr(line, '"', length) == NULL) {
        split_plain_line(split, line, length);
        return split->status;
    }
    split->in_record = true;
    if (parse_quoted(split, parser, line, length))
        return split->status;
    if (csv_error(parser) == CSV_EPARSE)
        return fail_on_quotes(split);
    return bc_fail(split->context, BC_OVER_LIMIT, "not enough memory to read %s",
                   split->record.file);
}

static bc_status split_lines(splitter *split, struct csv_parser *parser, const bc_input *input) {
    const bc_extent *extent = &split->extent;
    const char *reported = input->text;
    size_t number = 1;
    for (const char *line = input->text; *line != '\0'; number++) {
        if (!split->in_record && ((extent->most > 0 && split->visited >= extent->most) ||
                                  (extent->last_line > 0 && number > extent->last_line)))
            return BC_OK;
        const size_t length = bc_line_length(line);
        BC_TRY(split_line(split, parser, line, length, number));
        line += length;
        if (line - reported >= BYTES_BETWEEN_EVENTS) {
            reported = line;
            BC_TRY(bc_progress(split->context, BC_EVENT_WORK, (double)(line - input->text),
                               (double)input->length));
        }
    }
    if (csv_fini(parser, end_field, end_record, split) != 0)
        return fail_on_quotes(split);
    return split->status;
}

bc_status bc_table_visit(bc_context *context, const bc_table *table, bc_extent extent,
                         bc_record_visitor visit, void *client) {
    BC_SCRATCH(pool);
    splitter split = {
        .context = context,
        .visit = visit,
        .client = client,
        .separator = table->separator,
        .extent = extent,
        .store = BC_NEW(&pool, char, table->input.length + 2),
        .record = {.file = table->input.name, .fields = BC_NEW(&pool, char *, MOST_FIELDS)}};
    BC_TRY(bc_pool_check(context, &pool));
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)table->separator);
    csv_set_blk_size(&parser, table->input.length + 1);
    const bc_status status = split_lines(&split, &parser, &table->input);
    csv_free(&parser);
    return status;
}
