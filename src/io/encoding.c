#include "io/encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "base/text.h"
#include "io/binary.h"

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

bc_status bc_check_is_text(bc_context *context, const bc_input *input) {
    if (utf16_form(input) == NULL && memchr(input->text, 0, input->length) != NULL)
        return fail_as_binary(context, input);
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

static void add_stray(iconv_t converter, char byte, bc_buffer *mended) {
    char character[4] = "?";
    char *from = &byte, *to = character;
    size_t left = 1, room = sizeof character - 1;
    if ((intptr_t)converter != -1)
        (void)iconv(converter, &from, &left, &to, &room);
    bc_buffer_add(mended, character, strlen(character));
}

/* German's ß before a closing quotation mark happens to be valid UTF-8, but is never meant so. */
static void mend(bc_pool *pool, char **text, size_t *length) {
    bc_buffer mended = {.pool = pool};
    bc_buffer_reserve(&mended, *length + *length / 8);
    iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
    const char *const end = *text + *length;
    const char *valid = *text;
    for (const char *at = valid; at < end;) {
        const size_t step =
            (unsigned char)*at < 128 ? 1 : bc_character_length(at, (size_t)(end - at));
        if (step > 0 && *at != '\xDF') {
            at += step;
            continue;
        }
        bc_buffer_add(&mended, valid, (size_t)(at - valid));
        add_stray(converter, *at, &mended);
        valid = ++at;
    }
    bc_buffer_add(&mended, valid, (size_t)(end - valid));
    if ((intptr_t)converter != -1)
        iconv_close(converter);
    *text = mended.text;
    *length = mended.length;
}

static bc_status mend_strays(bc_context *context, bc_pool *pool, bc_input *input) {
    bc_buffer *facts = &input->facts;
    if (bc_text_is_utf8(input->text, input->length) && bc_text_is_utf8(facts->text, facts->length))
        return BC_OK;
    bc_add_fact(facts, "encoding", "Windows-1252", NULL, NULL);
    mend(pool, &input->text, &input->length);
    mend(pool, &facts->text, &facts->length);
    facts->capacity = facts->length;
    return bc_pool_check(context, pool);
}

/* Old Macs end a line with a carriage return alone. */
static void end_lines_with_newlines(bc_input *input) {
    for (char *at = strchr(input->text, '\r'); at != NULL; at = strchr(at + 1, '\r'))
        if (at[at[1] == '\r' ? 2 : 1] != '\n')
            *at = '\n';
}

bc_status bc_decode(bc_context *context, bc_pool *pool, bc_input *input) {
    BC_TRY(bc_check_is_text(context, input));
    BC_TRY(utf16_form(input) != NULL ? convert(context, pool, utf16_form(input), input)
                                     : mend_strays(context, pool, input));
    if (strncmp(input->text, "\xEF\xBB\xBF", 3) == 0) {
        input->text += 3;
        input->length -= 3;
    }
    /* DOS's end-of-file mark. */
    if (input->length > 0 && input->text[input->length - 1] == '\x1A')
        input->text[--input->length] = '\0';
    end_lines_with_newlines(input);
    return BC_OK;
}
