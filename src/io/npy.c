/* NumPy's arrays, of one or two dimensions. */
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/pace.h"
#include "io/binary.h"

enum { LONGEST_HEADER = 1024 };

typedef struct {
    char type; /* b, u, i or f */
    size_t size, rows, columns;
    bool by_column;
    const unsigned char *values;
} array;

static const char *after(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found != NULL ? found + strlen(key) + strspn(found + strlen(key), ": '(") : "";
}

static bool read_shape(const char *shape, array *found) {
    char *end = NULL;
    found->rows = strtoull(shape, &end, 10);
    if (end == shape || *end != ',')
        return false;
    const char *second = end + strspn(end, ", ");
    found->columns = *second == ')' ? 1 : strtoull(second, &end, 10);
    return found->columns > 0 && (*second == ')' || *end == ')');
}

static bool read_header(const bc_input *input, array *found) {
    const unsigned char *bytes = (const unsigned char *)input->text;
    const size_t start = input->length < 12 ? SIZE_MAX : bytes[6] == 1 ? 10 : 12;
    const size_t length = start == SIZE_MAX ? SIZE_MAX : (size_t)(bytes[8] | bytes[9] << 8);
    char header[LONGEST_HEADER] = "";
    if (length >= sizeof header || start + length > input->length)
        return false;
    memcpy(header, bytes + start, length);
    const char *type = after(header, "'descr'");
    if (strlen(type) < 4 || strchr("<|", type[0]) == NULL || strchr("buif", type[1]) == NULL ||
        strchr(type[1] == 'f' ? "48" : "1248", type[2]) == NULL || type[3] != '\'')
        return false;
    *found = (array){.type = type[1],
                     .size = (size_t)(type[2] - '0'),
                     .by_column = *after(header, "'fortran_order'") == 'T',
                     .values = bytes + start + length};
    return read_shape(after(header, "'shape'"), found) &&
           found->rows <= (input->length - start - length) / found->size / found->columns;
}

static double value_at(const array *found, size_t row, size_t column) {
    const size_t index =
        found->by_column ? column * found->rows + row : row * found->columns + column;
    uint64_t word = 0;
    for (size_t k = found->size; k-- > 0;)
        word = word << 8 | found->values[index * found->size + k];
    if (found->type != 'f') {
        const bool negative =
            found->type == 'i' && found->values[(index + 1) * found->size - 1] > 127;
        const uint64_t all = UINT64_MAX >> (64 - 8 * found->size);
        return negative ? -(double)(all - word) - 1 : (double)word;
    }
    float single = 0;
    double full = 0;
    memcpy(&single, &(uint32_t){(uint32_t)word}, sizeof single);
    memcpy(&full, &word, sizeof full);
    return found->size == sizeof single ? single : full;
}

bc_status bc_convert_npy(bc_context *context, bc_input *input, bc_buffer *csv) {
    array found;
    if (!read_header(input, &found))
        return bc_fail(context, BC_BAD_INPUT,
                       "%s is a NumPy file that is cut short, or is no little-endian array of "
                       "numbers in one or two dimensions; save it again, as uint8 or float64",
                       input->name);
    bc_add_fact(&input->facts, "form", "bare", NULL, NULL);
    bc_buffer_reserve(csv, 2 * found.rows * found.columns);
    BC_TRY_EACH(context, row, found.rows,
                found.columns * (found.type == 'f' ? 200 : BC_COST_PASS)) {
        for (size_t j = 0; j < found.columns; j++)
            bc_buffer_add_number(csv, value_at(&found, row, j),
                                 found.size == 4 && found.type == 'f' ? 7 : 17,
                                 j + 1 < found.columns ? ',' : '\n');
    }
    return BC_OK;
}
