#include "io/input.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/text.h"
#include "io/binary.h"

static bc_status fail_to_read(bc_context *context, const bc_input *input) {
    return bc_fail(context, BC_IO_FAILED, "cannot read %s: %s", input->name, strerror(errno));
}

static bc_status fail_as_binary(bc_context *context, const bc_input *input) {
    return bc_fail(context, BC_BAD_INPUT, "%s is not a text file; save it as text in UTF-8",
                   input->name);
}

/* Without a byte-order mark, it shows by zeros beside its first two characters. */
static const char *utf16_form(const bc_input *input) {
    const char *text = input->text;
    if (input->length >= 2 &&
        (memcmp(text, "\xFF\xFE", 2) == 0 || memcmp(text, "\xFE\xFF", 2) == 0))
        return input->length >= 4 && memcmp(text + 2, "\0", 2) == 0 ? "UTF-32" : "UTF-16";
    if (input->length < 4 || (text[0] == 0) != (text[2] == 0) || (text[1] == 0) != (text[3] == 0) ||
        (text[0] == 0) == (text[1] == 0))
        return NULL;
    return text[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

static size_t first_capacity(FILE *file) {
    struct stat status;
    const bool sized = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode);
    return (sized ? (size_t)status.st_size : 0) + 4096;
}

static bc_status read_bytes(bc_context *context, bc_pool *pool, FILE *file, bc_input *input) {
    for (size_t capacity = first_capacity(file); !feof(file); capacity *= 2) {
        char *text = BC_NEW(pool, char, capacity + 1);
        BC_TRY(bc_pool_check(context, pool));
        if (input->length > 0)
            memcpy(text, input->text, input->length);
        input->text = text;
        input->length += fread(text + input->length, 1, capacity - input->length, file);
        if (ferror(file))
            return fail_to_read(context, input);
        const bc_file_kind *kind = bc_file_kind_of(input);
        if (kind != NULL && kind->convert == NULL)
            return bc_fail(context, BC_BAD_INPUT, "%s is %s, not a text file; %s", input->name,
                           kind->what, kind->advice);
        /* Checked on the way, since a device can give zeros without end. */
        if (kind == NULL && utf16_form(input) == NULL && memchr(text, 0, input->length) != NULL)
            return fail_as_binary(context, input);
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)input->length, 0));
    }
    return BC_OK;
}

static bc_status convert(bc_context *context, bc_pool *pool, const char *encoding,
                         bc_input *input) {
    size_t room = 3 * input->length;
    char *converted = BC_NEW(pool, char, room + 1);
    BC_TRY(bc_pool_check(context, pool));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return bc_fail(context, BC_IO_FAILED, "%s seems to be in %s; save it in UTF-8", input->name,
                       encoding);
    char *end = converted;
    const size_t result = iconv(converter, &input->text, &input->length, &end, &room);
    iconv_close(converter);
    input->text = converted;
    input->length = (size_t)(end - converted);
    const bool whole = result != SIZE_MAX && strlen(converted) == input->length;
    return whole ? BC_OK : fail_as_binary(context, input);
}

static bc_status unpack(bc_context *context, bc_pool *pool, bc_input *input) {
    bc_buffer csv = {.pool = pool};
    bc_buffer_reserve(&csv, 1);
    BC_TRY(bc_file_kind_of(input)->convert(context, input, &csv));
    *input = (bc_input){input->name, csv.text, csv.length, true};
    return bc_pool_check(context, pool);
}

static bc_status decode(bc_context *context, bc_pool *pool, bc_input *input) {
    if (bc_file_kind_of(input) != NULL)
        BC_TRY(unpack(context, pool, input));
    if (utf16_form(input) != NULL)
        BC_TRY(convert(context, pool, utf16_form(input), input));
    else if (!bc_text_is_utf8(input->text, input->length))
        BC_TRY(convert(context, pool, "WINDOWS-1252", input));
    if (strncmp(input->text, "\xEF\xBB\xBF", 3) == 0) {
        input->text += 3;
        input->length -= 3;
    }
    /* DOS's end-of-file mark. */
    if (input->length > 0 && input->text[input->length - 1] == '\x1A')
        input->text[--input->length] = '\0';
    return BC_OK;
}

bc_status bc_input_read(bc_context *context, bc_pool *pool, const char *path, bc_input *input) {
    const bool standard = strcmp(path, "-") == 0;
    *input = (bc_input){.name = standard ? "standard input" : path};
    FILE *file = standard ? stdin : fopen(path, "rb");
    if (file == NULL)
        return fail_to_read(context, input);
    clearerr(file);
    const bc_status status = read_bytes(context, pool, file, input);
    if (!standard)
        (void)fclose(file);
    return status == BC_OK ? decode(context, pool, input) : status;
}
