#include "io/binary.h"

#include <string.h>

#define MAGIC(offset, bytes) bytes, offset, sizeof(bytes) - 1

static const char UNPACK[] = "unpack it, or pipe it in and give - as the file";
static const char SAVE_SHEET[] = "save it as .xlsx or as CSV";
static const char COPY[] = "copy the table into a text file";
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
    {MAGIC(40, "ASCII SPSS PORT FILE"), "an SPSS portable file", "save it as .sav", NULL},
    {MAGIC(30, "mimetypeapplication/vnd.oasis"), "an OpenDocument file (.ods)", SAVE_SHEET, NULL},
    {MAGIC(0, "PK\3\4"), "an Excel workbook", NULL, bc_convert_workbook},
    {MAGIC(0, "\xD0\xCF\x11\xE0"), "an old Excel workbook (.xls), or one with a password",
     "save it as .xlsx with no password, or as CSV", NULL},
    {MAGIC(0, "<?xml"), "an XML document", SAVE_SHEET, NULL},
    {MAGIC(0, "<html"), "a web page", COPY, NULL},
    {MAGIC(0, "<table"), "a web page", COPY, NULL},
    {MAGIC(0, "<!DOCTYPE"), "a web page", COPY, NULL},
    {MAGIC(0, "\x1F\x8B"), "compressed with gzip twice", UNPACK, NULL},
    {MAGIC(3, "91AY&SY"), "compressed with bzip2", UNPACK, NULL},
    {MAGIC(1, "7zXZ\0"), "compressed with xz", UNPACK, NULL},
    {MAGIC(0, "\x28\xB5\x2F\xFD"), "compressed with zstd", UNPACK, NULL},
    {MAGIC(0, "X\n\0\0"), "an R data file (.rds or .RData)", FROM_R, NULL},
    {MAGIC(4, "\nX\n\0"), "an R data file (.rds or .RData)", FROM_R, NULL},
    {MAGIC(0, "PAR1\x15"), "a Parquet file", EXPORT, NULL},
    {MAGIC(0, "ARROW1\0"), "an Arrow or Feather file", EXPORT, NULL},
    {MAGIC(0, "\x89HDF"), "an HDF5 file", EXPORT, NULL},
    {MAGIC(0, "SQLite format 3\0"), "an SQLite database", EXPORT, NULL},
    {MAGIC(0, "MATLAB 5.0 MAT"), "a MATLAB file", EXPORT, NULL},
    {MAGIC(0, "\x80\x04\x95"), "a Python pickle", EXPORT, NULL},
    {MAGIC(0, "\x80\x05\x95"), "a Python pickle", EXPORT, NULL},
    {MAGIC(0, "%PDF-"), "a PDF document", COPY, NULL},
    {MAGIC(0, "\x89PNG"), "a PNG image", "type the numbers into a text file", NULL},
};

const bc_file_kind *bc_file_kind_of(const bc_input *input) {
    for (const bc_file_kind *kind = KINDS; kind < KINDS + sizeof KINDS / sizeof *KINDS; kind++)
        if (input->length >= kind->offset + kind->length &&
            memcmp(input->text + kind->offset, kind->magic, kind->length) == 0)
            return kind;
    return NULL;
}

void bc_add_fact(bc_buffer *facts, const char *kind, const char *subject, const char *key,
                 const char *value) {
    const char *const parts[] = {kind, subject, key, value};
    for (size_t k = 0; k < sizeof parts / sizeof *parts; k++)
        bc_buffer_add(facts, parts[k] != NULL ? parts[k] : "",
                      parts[k] != NULL ? strlen(parts[k]) + 1 : 1);
}

bc_status bc_fail_as_too_large(bc_context *context, const char *name) {
    return bc_fail(context, BC_OVER_LIMIT,
                   "%s unpacks to more than 1 GiB, which is the most allowed; give the table as "
                   "plain text, which has no such limit",
                   name);
}
