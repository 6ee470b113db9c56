#include "io/table.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"

enum { MOST_FIELDS = BC_MAX_DIM + 2, LINES_SNIFFED = 8, LINES_BETWEEN_EVENTS = 16384 };

typedef struct {
    bc_context *context;
    bc_record_visitor visit;
    void *client;
    char separator;
    char *store; /* the fields of the record in hand */
    size_t stored;
    bool in_record;
    bc_record record;
    bc_status status;
} splitter;

static size_t line_length(const char *line) {
    const size_t length = strcspn(line, "\r\n");
    return length + (line[length] != '\0') + (line[length] == '\r' && line[length + 1] == '\n');
}

/* A # also starts a column of row numbers and, among the values, a spreadsheet's error such as
   #N/A. Neither line may be lost as a comment. */
static bool is_ignored(const char *line, bool among_values) {
    const char *start = line + strspn(line, " \t");
    if (*start != '#')
        return strchr("\r\n", *start) != NULL;
    return strchr(" #\r\n", start[1]) != NULL ||
           (!among_values && strchr(",;\t", start[1]) == NULL);
}

static bool has_outside_quotes(const char *line, char wanted) {
    bool quoted = false;
    for (; *line != '\0' && (quoted || strchr("\r\n", *line) == NULL); line++) {
        quoted ^= *line == '"';
        if (!quoted && *line == wanted)
            return true;
    }
    return false;
}

/* The candidate on most of the first lines. On a tie the rarer mark wins: a comma beside a
   semicolon is a decimal mark. Spaces must be on a line of numbers, since names have them too. */
static char sniff_separator(const char *text) {
    static const char candidates[] = "\t;,";
    size_t votes[sizeof candidates] = {0};
    bool spaced = false;
    for (size_t lines = 0; *text != '\0' && lines < LINES_SNIFFED; text += line_length(text)) {
        if (is_ignored(text, lines > 0))
            continue;
        for (size_t k = 0; candidates[k] != '\0'; k++)
            votes[k] += has_outside_quotes(text, candidates[k]);
        const char *first = text + strspn(text, " ");
        const char *gap = first + strcspn(first, " \r\n");
        spaced = strchr("\r\n", gap[strspn(gap, " ")]) == NULL;
        lines++;
    }
    size_t best = 0;
    for (size_t k = 1; candidates[k] != '\0'; k++)
        best = votes[k] > votes[best] ? k : best;
    return (char)(votes[best] > 0 ? candidates[best] : spaced ? ' ' : ',');
}

static void end_field(void *text, size_t length, void *client) {
    splitter *split = client;
    if (split->status != BC_OK || (split->separator == ' ' && length == 0))
        return;
    if (split->record.count == MOST_FIELDS) {
        split->status = bc_fail(split->context, BC_OVER_LIMIT,
                                "%s, line %zu: more than %d columns, which is the most allowed",
                                split->record.file, split->record.line, BC_MAX_DIM);
        return;
    }
    char *field = split->store + split->stored;
    if (length > 0)
        memcpy(field, text, length);
    field[length] = '\0';
    split->stored += length + 1;
    split->record.fields[split->record.count++] = field;
}

static void end_record(int terminator, void *client) {
    (void)terminator;
    splitter *split = client;
    const bool blank = split->stored == split->record.count;
    if (split->status == BC_OK && !blank)
        split->status = split->visit(split->context, &split->record, split->client);
    split->record.count = 0;
    split->stored = 0;
    split->in_record = false;
}

static bc_status fail_on_quotes(splitter *split) {
    return bc_fail(split->context, BC_BAD_INPUT,
                   "%s, line %zu: a quotation mark is out of place or never closed; quote the "
                   "whole field, and double any mark inside it",
                   split->record.file, split->record.line);
}

static bc_status split_lines(splitter *split, struct csv_parser *parser, const bc_input *input) {
    size_t number = 1;
    for (const char *line = input->text; *line != '\0'; number++) {
        const size_t length = line_length(line);
        if (split->in_record || !is_ignored(line, split->record.line > 0)) {
            split->record.line = split->in_record ? split->record.line : number;
            split->in_record = true;
            if (csv_parse(parser, line, length, end_field, end_record, split) != length)
                return fail_on_quotes(split);
            BC_TRY(split->status);
        }
        line += length;
        if (number % LINES_BETWEEN_EVENTS == 0)
            BC_TRY(bc_progress(split->context, BC_EVENT_WORK, (double)(line - input->text),
                               (double)input->length));
    }
    if (csv_fini(parser, end_field, end_record, split) != 0)
        return fail_on_quotes(split);
    return split->status;
}

bc_status bc_table_visit(bc_context *context, const bc_input *input, bc_record_visitor visit,
                         void *client) {
    BC_SCRATCH(pool);
    const char separator = sniff_separator(input->text);
    splitter split = {.context = context,
                      .visit = visit,
                      .client = client,
                      .separator = separator,
                      .store = BC_NEW(&pool, char, input->length + 1),
                      .record = {.file = input->name,
                                 .fields = BC_NEW(&pool, char *, MOST_FIELDS),
                                 .decimal_comma = separator != ','}};
    BC_TRY(bc_pool_check(context, &pool));
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI);
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_blk_size(&parser, input->length + 1);
    const bc_status status = split_lines(&split, &parser, input);
    csv_free(&parser);
    return status;
}

bool bc_field_number(const bc_record *record, size_t field, double *number) {
    static const char MINUS_SIGN[] = "\xE2\x88\x92";
    const char *text = record->fields[field];
    char plain[400];
    size_t length = 0;
    for (; *text != '\0' && length + 1 < sizeof plain; text++) {
        if (strncmp(text, MINUS_SIGN, 3) == 0) {
            plain[length++] = '-';
            text += 2;
        } else {
            plain[length++] = (char)(*text == ',' && record->decimal_comma ? '.' : *text);
        }
    }
    plain[length] = '\0';
    if (length == 0 || *text != '\0' || strspn(plain, "0123456789+-.eE") != length)
        return false;
    char *end = NULL;
    *number = strtod(plain, &end);
    return *end == '\0' && isfinite(*number);
}
