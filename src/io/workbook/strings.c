#include <string.h>

#include "io/workbook/sheet.h"

void bc_rich_text_open(bc_rich_text *rich, const char *element) {
    rich->in_guide = rich->in_guide || strcmp(element, "rPh") == 0;
}

/* Line breaks become spaces, so that a row stays one line. Excel spells a carriage return in hex.
 */
void bc_rich_text_close(bc_rich_text *rich, const char *element, char *text) {
    static const char RETURN[] = "_x000D_";
    rich->in_guide = rich->in_guide && strcmp(element, "rPh") != 0;
    if (rich->in_guide || (strcmp(element, "t") != 0 && strcmp(element, "v") != 0))
        return;
    for (char *at = strpbrk(text, "\r\n"); at != NULL; at = strpbrk(at, "\r\n"))
        *at = ' ';
    for (char *at = strstr(text, RETURN); at != NULL; at = strstr(text, RETURN)) {
        bc_buffer_add(&rich->text, text, (size_t)(at - text));
        text = at + strlen(RETURN);
    }
    bc_buffer_add(&rich->text, text, strlen(text));
}

typedef struct {
    bc_string_list *strings;
    bc_rich_text rich;
} collector;

static bc_status on_open(void *client, const char *element, const char **attributes) {
    (void)attributes;
    bc_rich_text_open(&((collector *)client)->rich, element);
    return BC_OK;
}

static bc_status on_close(void *client, const char *element, char *text) {
    collector *work = client;
    bc_rich_text_close(&work->rich, element, text);
    if (strcmp(element, "si") == 0) {
        bc_string_list_add(work->strings, work->rich.text.text);
        bc_buffer_clear(&work->rich.text);
    }
    return BC_OK;
}

bc_status bc_read_shared_strings(bc_workbook *book, const char *path) {
    collector work = {&book->strings, {.text = bc_buffer_new(book->archive.pool)}};
    return bc_part_read(&book->archive, path, (bc_part_reader){on_open, on_close, &work});
}
