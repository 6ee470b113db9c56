#include "io/binary.h"

#include <stdio.h>
#include <string.h>

#include "base/numbers.h"

#define MAGIC(offset, bytes) bytes, offset, sizeof(bytes) - 1

static const char SAVE_SHEET[] = "save the sheet as CSV";
static const char UNPACK[] = "unpack it, or pipe it in and give - as the file";
static const char EXPORT[] = "export the table as CSV";
static const char FROM_R[] = "write the table from R with write.csv";

static const bc_file_kind KINDS[] = {
    {MAGIC(0, "\x93NUMPY"), "a NumPy array", NULL, bc_convert_npy},
    {MAGIC(0, "<stata_dta>"), "a Stata file", NULL, bc_convert_stata},
    {MAGIC(1, "\x01\x01\0"), "a Stata file", NULL, bc_convert_stata},
    {MAGIC(1, "\x02\x01\0"), "a Stata file", NULL, bc_convert_stata},
    {MAGIC(0, "$FL2"), "an SPSS file", NULL, bc_convert_spss},
    {MAGIC(0, "$FL3"), "an SPSS file", NULL, bc_convert_spss},
    {MAGIC(12, "\xC2\xEA\x81\x60"), "a SAS file", NULL, bc_convert_sas},
    {MAGIC(0, "HEADER RECORD*******LIB"), "a SAS transport file", NULL, bc_convert_sas_transport},
    {MAGIC(0, "PK\3\4"), "an Excel workbook (xlsx), an OpenDocument sheet or another zip archive",
     "save the sheet as CSV, or unpack the archive", NULL},
    {MAGIC(0, "\xD0\xCF\x11\xE0"), "an Excel workbook (xls)", SAVE_SHEET, NULL},
    {MAGIC(0, "\x1F\x8B"), "compressed with gzip, as R's .rds and .RData files also are",
     "unpack it, or write the table from R with write.csv", NULL},
    {MAGIC(3, "91AY&SY"), "compressed with bzip2", UNPACK, NULL},
    {MAGIC(1, "7zXZ\0"), "compressed with xz", UNPACK, NULL},
    {MAGIC(0, "\x28\xB5\x2F\xFD"), "compressed with zstd", UNPACK, NULL},
    {MAGIC(0, "X\n\0\0"), "an R data file", FROM_R, NULL},
    {MAGIC(4, "\nX\n\0"), "an R data file", FROM_R, NULL},
    {MAGIC(0, "PAR1\x15"), "a Parquet file", EXPORT, NULL},
    {MAGIC(0, "ARROW1\0"), "an Arrow or Feather file", EXPORT, NULL},
    {MAGIC(0, "\x89HDF"), "an HDF5 file", EXPORT, NULL},
    {MAGIC(0, "SQLite format 3\0"), "an SQLite database", EXPORT, NULL},
    {MAGIC(0, "MATLAB 5.0 MAT"), "a MATLAB file", EXPORT, NULL},
    {MAGIC(0, "\x80\x04\x95"), "a Python pickle", EXPORT, NULL},
    {MAGIC(0, "\x80\x05\x95"), "a Python pickle", EXPORT, NULL},
    {MAGIC(0, "%PDF-"), "a PDF document", "copy the table into a text file", NULL},
    {MAGIC(0, "\x89PNG"), "a PNG image", "type the numbers into a text file", NULL},
};

const bc_file_kind *bc_file_kind_of(const bc_input *input) {
    for (const bc_file_kind *kind = KINDS; kind < KINDS + sizeof KINDS / sizeof *KINDS; kind++)
        if (input->length >= kind->offset + kind->length &&
            memcmp(input->text + kind->offset, kind->magic, kind->length) == 0)
            return kind;
    return NULL;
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
    for (size_t k = 0; k < length && !buffer->pool->failed; k++)
        buffer->text[buffer->length++] = bytes[k];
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
