#include "base/text.h"

#include <stdint.h>
#include <string.h>
#include <wchar.h>

/* The length of the well-formed character at `bytes`, or 0. */
static size_t character_length(const unsigned char *bytes, size_t available) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (bytes[0] < 0x80)
        return 1;
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available)
        return 0;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((bytes[k] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[k] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < least[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

bool bc_text_is_utf8(const char *text, size_t length) {
    for (size_t at = 0; at < length;) {
        const size_t step = character_length((const unsigned char *)text + at, length - at);
        if (step == 0)
            return false;
        at += step;
    }
    return true;
}

static bool is_control(const unsigned char *bytes) {
    return bytes[0] < 0x20 || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

void bc_text_clean(char *text) {
    const size_t length = strlen(text);
    for (size_t at = 0; at < length;) {
        const unsigned char *bytes = (const unsigned char *)text + at;
        const size_t step = character_length(bytes, length - at);
        if (step > 0 && !is_control(bytes))
            at += step;
        else
            text[at++] = strchr("\t\r\n", bytes[0]) != NULL ? ' ' : '?';
    }
}

size_t bc_text_width(const char *text) {
    size_t columns = 0;
    for (size_t left = strlen(text); left > 0;) {
        const size_t length = character_length((const unsigned char *)text, left);
        const size_t step = length > 0 ? length : 1;
        mbstate_t state = {0};
        wchar_t character = 0;
        const int width = mbrtowc(&character, text, step, &state) == step ? wcwidth(character) : -1;
        columns += width >= 0 ? (size_t)width : 1;
        text += step;
        left -= step;
    }
    return columns;
}
