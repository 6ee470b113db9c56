#include "io/buffer.h"

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "base/numbers.h"

bc_buffer bc_buffer_new(bc_pool *pool) {
    bc_buffer buffer = {.pool = pool};
    bc_buffer_reserve(&buffer, 0);
    return buffer;
}

void bc_buffer_reserve(bc_buffer *buffer, size_t capacity) {
    char *larger = buffer->pool->failed ? NULL : BC_NEW(buffer->pool, char, capacity + 1);
    if (larger == NULL)
        return;
    if (buffer->length > 0)
        memcpy(larger, buffer->text, buffer->length);
    buffer->text = larger;
    buffer->capacity = capacity;
}

void bc_buffer_add(bc_buffer *buffer, const char *bytes, size_t length) {
    if (buffer->length + length > buffer->capacity)
        bc_buffer_reserve(buffer, 2 * (buffer->length + length));
    if (buffer->pool->failed || length == 0)
        return;
    memcpy(buffer->text + buffer->length, bytes, length);
    buffer->length += length;
}

void bc_buffer_clear(bc_buffer *buffer) {
    if (buffer->length > 0)
        memset(buffer->text, 0, buffer->length);
    buffer->length = 0;
}

void bc_buffer_add_number(bc_buffer *buffer, double value, int digits, char end) {
    /* A whole number may be an id, so it keeps every digit. */
    digits = fabs(value) < 0x1p53 && value == rint(value) ? 17 : digits;
    char field[40] = {value == 1 ? '1' : '0'};
    const int length = value == 0 || value == 1 ? 1
                       : isfinite(value) ? snprintf(field, sizeof field, "%.*g", digits, value)
                                         : snprintf(field, sizeof field, "NA");
    field[length] = end;
    bc_buffer_add(buffer, field, (size_t)length + 1);
}

void bc_buffer_add_quoted(bc_buffer *buffer, const char *text, char end) {
    bc_buffer_add(buffer, "\"", 1);
    for (; text != NULL && *text != '\0'; text++)
        bc_buffer_add(buffer, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    bc_buffer_add(buffer, (char[]){'"', end}, 2);
}

void bc_buffer_add_date(bc_buffer *buffer, double seconds, char end) {
    static const double YEAR_1000 = -30610224000.0, YEAR_10000 = 253402300800.0;
    const time_t whole = seconds >= YEAR_1000 && seconds < YEAR_10000 ? (time_t)rint(seconds) : 0;
    struct tm parts;
    char field[40];
    if (fabs(seconds - (double)whole) > 1 || isnan(seconds) || gmtime_r(&whole, &parts) == NULL) {
        bc_buffer_add_quoted(buffer, isnan(seconds) ? "NA" : "no date", end);
        return;
    }
    const size_t length = whole % BC_SECONDS_A_DAY == 0
                              ? strftime(field, sizeof field, "%Y-%m-%d", &parts)
                              : strftime(field, sizeof field, "%Y-%m-%d %H:%M:%S", &parts);
    field[length] = end;
    bc_buffer_add(buffer, field, length + 1);
}
