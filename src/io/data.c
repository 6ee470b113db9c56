#include "io/data.h"

#include <string.h>
#include <strings.h>

#include "base/numbers.h"
#include "io/table.h"

typedef enum { CELL_ZERO, CELL_ONE, CELL_MISSING, CELL_OTHER } cell;

typedef struct {
    bc_pool *pool;
    bc_data *data;
    const bc_input *input;
    size_t columns; /* in the first record; 0 before it */
    size_t labels;  /* 1 if the first column holds the rows' labels */
    size_t end;     /* columns from here on are empty: lines end with a separator */
    const char *weight_column;
    size_t weight_field; /* SIZE_MAX if there is none */
    size_t rows;
    bool started; /* a row of values has been seen */
} reader;

static cell read_cell(const bc_record *record, size_t field) {
    static const struct {
        const char *word;
        cell meaning;
    } words[] = {{"false", CELL_ZERO},  {"true", CELL_ONE},  {"no", CELL_ZERO},
                 {"yes", CELL_ONE},     {"", CELL_MISSING},  {"NA", CELL_MISSING},
                 {"NaN", CELL_MISSING}, {".", CELL_MISSING}, {"?", CELL_MISSING}};
    const char *text = record->fields[field];
    if ((text[0] == '0' || text[0] == '1') && text[1] == '\0')
        return text[0] == '1' ? CELL_ONE : CELL_ZERO;
    for (size_t k = 0; k < sizeof words / sizeof *words; k++)
        if (strcasecmp(text, words[k].word) == 0)
            return words[k].meaning;
    double number = 0;
    if (!bc_field_number(record, field, &number) || (number != 0 && number != 1))
        return CELL_OTHER;
    return number == 1 ? CELL_ONE : CELL_ZERO;
}

/* Numbers alone are a header only if they rise, like years or column numbers. One word among 0s
   and 1s is a slip in the data. Either is better refused than taken for names. */
static bool is_header(const bc_record *record) {
    size_t words = 0;
    size_t values = 0;
    bool rising = true;
    double last = -1;
    for (size_t k = 0; k < record->count; k++) {
        double number = 0;
        const cell kind = read_cell(record, k);
        values += kind == CELL_ZERO || kind == CELL_ONE;
        if (bc_field_number(record, k, &number)) {
            rising = rising && number > last && number == floor(number);
            last = number;
        } else {
            words += kind == CELL_OTHER;
        }
    }
    return words > 0 ? words >= values : rising && last > 1 && record->count > 1;
}

static bc_status keep_names(bc_context *context, reader *read, const bc_record *record) {
    char **names = BC_NEW(read->pool, char *, record->count);
    for (size_t k = 0; k < record->count; k++) {
        const size_t size = strlen(record->fields[k]) + 1;
        char *name = BC_NEW(read->pool, char, size);
        BC_TRY(bc_pool_check(context, read->pool));
        names[k] = memcpy(name, record->fields[k], size);
    }
    read->labels = record->count > 1 && (names[0][0] == '\0' || strcmp(names[0], "#") == 0);
    while (read->end > read->labels + 1 && names[read->end - 1][0] == '\0')
        read->end--;
    read->data->names = names + read->labels;
    return BC_OK;
}

static size_t most_rows(const bc_input *input, size_t columns) {
    size_t ends = 1;
    for (const char *at = input->text; *at != '\0'; at++)
        ends += *at == '\n' || (*at == '\r' && at[1] != '\n');
    return bc_min(ends, input->length / columns + 1);
}

/* Takes the column of weights out of the names. */
static bc_status find_weights(bc_context *context, reader *read, size_t rows) {
    char **names = read->data->names;
    const size_t count = names != NULL ? read->end - read->labels : 0;
    for (size_t k = 0; k < count && count > 1; k++) {
        if (strcmp(names[k], read->weight_column) == 0) {
            memmove(names + k, names + k + 1, (count - k - 1) * sizeof *names);
            read->weight_field = k + read->labels;
            read->data->weights = BC_NEW(read->pool, double, rows);
            return BC_OK;
        }
    }
    return bc_fail(
        context, BC_BAD_INPUT,
        "%s has no column of weights named '%.60s' beside its data; name one of its header",
        read->input->name, read->weight_column);
}

static size_t variable_of(const reader *read, size_t field) {
    return field - read->labels - (field > read->weight_field);
}

static bc_status start_rows(bc_context *context, reader *read) {
    const size_t rows = most_rows(read->input, read->columns);
    if (read->weight_column != NULL)
        BC_TRY(find_weights(context, read, rows));
    read->data->bits = bc_bits_new(read->pool, rows, variable_of(read, read->end));
    read->started = true;
    return bc_pool_check(context, read->pool);
}

static bc_status read_weight(bc_context *context, const reader *read, const bc_record *record) {
    double *weight = &read->data->weights[read->rows];
    if (bc_field_number(record, read->weight_field, weight) && *weight >= 0 && *weight <= 1e100)
        return BC_OK;
    return bc_fail(context, BC_BAD_INPUT,
                   "%s, line %zu, column %zu: '%.40s' is no weight; give a number of at least 0",
                   record->file, record->line, read->weight_field + 1,
                   record->fields[read->weight_field]);
}

static bc_status fail_on_value(bc_context *context, const reader *read, const bc_record *record,
                               size_t field) {
    const char *name = read->data->names != NULL ? read->data->names[variable_of(read, field)] : "";
    return bc_fail(context, BC_BAD_INPUT,
                   "%s, line %zu, column %zu%s%.60s%s: '%.40s' is not 0 or 1; recode the column or "
                   "leave it out",
                   record->file, record->line, field + 1, *name ? " (" : "", name, *name ? ")" : "",
                   record->fields[field]);
}

static void drop_row(reader *read, size_t line) {
    bc_data *data = read->data;
    for (size_t j = 0; j < data->bits.dim; j++)
        bc_bits_column(&data->bits, j)[read->rows / 64] &= ~((uint64_t)1 << read->rows % 64);
    if (data->dropped++ == 0)
        data->first_dropped_line = line;
}

static bc_status add_row(bc_context *context, reader *read, const bc_record *record) {
    if (record->count != read->columns)
        return bc_fail(context, BC_BAD_INPUT,
                       "%s, line %zu: %zu values, where the first line has %zu; give every line "
                       "one for each column",
                       record->file, record->line, record->count, read->columns);
    if (read->data->weights != NULL)
        BC_TRY(read_weight(context, read, record));
    bool complete = true;
    for (size_t field = read->end; field < record->count; field++)
        if (record->fields[field][0] != '\0')
            return bc_fail(context, BC_BAD_INPUT,
                           "%s, line %zu, column %zu: this column has no name; give it one",
                           record->file, record->line, field + 1);
    for (size_t field = read->labels; field < read->end; field++) {
        const cell value = field == read->weight_field ? CELL_ZERO : read_cell(record, field);
        if (value == CELL_OTHER)
            return fail_on_value(context, read, record, field);
        if (value == CELL_ONE)
            bc_bits_set(&read->data->bits, read->rows, variable_of(read, field));
        if (value == CELL_MISSING && complete && read->data->dropped == 0)
            read->data->first_dropped_column = field + 1;
        complete = complete && value != CELL_MISSING;
    }
    if (complete)
        read->rows++;
    else
        drop_row(read, record->line);
    return BC_OK;
}

static bc_status visit(bc_context *context, const bc_record *record, void *client) {
    reader *read = client;
    if (read->columns == 0) {
        read->columns = read->end = record->count;
        if (is_header(record))
            return keep_names(context, read, record);
    }
    if (!read->started)
        BC_TRY(start_rows(context, read));
    return add_row(context, read, record);
}

bc_status bc_data_read(bc_context *context, bc_pool *pool, const char *path,
                       const char *weight_column, bc_data *data) {
    BC_SCRATCH(scratch);
    bc_input input;
    *data = (bc_data){0};
    BC_TRY(bc_input_read(context, &scratch, path, &input));
    reader read = {.pool = pool,
                   .data = data,
                   .input = &input,
                   .weight_column = weight_column,
                   .weight_field = SIZE_MAX};
    BC_TRY(bc_table_visit(context, &input, visit, &read));
    if (read.columns == 0)
        return bc_fail(context, BC_BAD_INPUT, "%s is empty; it should hold rows of 0s and 1s",
                       input.name);
    if (!read.started)
        BC_TRY(start_rows(context, &read));
    data->bits.rows = read.rows;
    return BC_OK;
}
