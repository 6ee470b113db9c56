/* Excel's .xlsx: a zip archive of XML parts, as ECMA-376 defines it. This file finds the parts, and
   chooses the sheet. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "io/binary.h"
#include "io/workbook/sheet.h"

enum { LONGEST_PATH = 512, MOST_SHEETS = 4096 };

static const char MAIN_PART[] = "xl/workbook.xml";

typedef struct {
    bc_workbook book;
    bc_string_list names, states, links; /* for each sheet */
    char (*paths)[LONGEST_PATH];         /* for each sheet; empty for one that is a chart */
    char strings_path[LONGEST_PATH], styles_path[LONGEST_PATH];
} contents;

static bc_status on_workbook_element(void *client, const char *element, const char **attributes) {
    contents *found = client;
    if (strcmp(element, "workbookPr") == 0 && bc_attribute_is_true(attributes, "date1904"))
        found->book.starts_in_1904 = true;
    if (strcmp(element, "sheet") != 0)
        return BC_OK;
    if (bc_string_list_count(&found->names) == MOST_SHEETS)
        return bc_fail_as_damaged(&found->book.archive, "it has too many sheets");
    const char *state = bc_attribute(attributes, "state");
    const bool is_hidden = strcmp(state, "hidden") == 0 || strcmp(state, "veryHidden") == 0;
    bc_string_list_add(&found->names, bc_attribute(attributes, "name"));
    bc_string_list_add(&found->states, is_hidden ? "hidden" : "");
    bc_string_list_add(&found->links, bc_attribute(attributes, "id"));
    return BC_OK;
}

static void set_path(char path[LONGEST_PATH], const char *target) {
    const bool is_absolute = target[0] == '/';
    (void)snprintf(path, LONGEST_PATH, "%s%s", is_absolute ? "" : "xl/", target + is_absolute);
}

static bc_status on_link(void *client, const char *element, const char **attributes) {
    contents *found = client;
    const char *type = strrchr(bc_attribute(attributes, "Type"), '/');
    const char *target = bc_attribute(attributes, "Target");
    if (strcmp(element, "Relationship") != 0 || type == NULL)
        return BC_OK;
    if (strcmp(type, "/sharedStrings") == 0)
        set_path(found->strings_path, target);
    if (strcmp(type, "/styles") == 0)
        set_path(found->styles_path, target);
    if (strcmp(type, "/worksheet") != 0)
        return BC_OK;
    for (size_t k = 0; k < bc_string_list_count(&found->links); k++)
        if (strcmp(bc_string_list_at(&found->links, k), bc_attribute(attributes, "Id")) == 0)
            set_path(found->paths[k], target);
    return BC_OK;
}

static bool has_part(const bc_archive *archive, const char *path) {
    return zip_name_locate(archive->zip, path, ZIP_FL_NOCASE) >= 0;
}

static bc_status refuse_other_archive(const bc_archive *archive) {
    const char *what = "a zip archive with no Excel workbook in it; unpack it";
    if (has_part(archive, "xl/workbook.bin"))
        what = "a binary Excel workbook (.xlsb); save it as .xlsx or as CSV";
    else if (has_part(archive, "content.xml"))
        what = "an OpenDocument file (.ods); save it as .xlsx or as CSV";
    else if (has_part(archive, "word/document.xml"))
        what = "a Word document; copy the table into a text file";
    return bc_fail(archive->context, BC_BAD_INPUT, "%s is %s", archive->name, what);
}

static bc_status read_contents(contents *found) {
    const bc_archive *archive = &found->book.archive;
    if (!has_part(archive, MAIN_PART))
        return refuse_other_archive(archive);
    BC_TRY(bc_part_read(archive, MAIN_PART, (bc_part_reader){on_workbook_element, NULL, found}));
    found->paths = bc_pool_take(archive->pool, bc_string_list_count(&found->names), LONGEST_PATH);
    BC_TRY(bc_pool_check(archive->context, archive->pool));
    BC_TRY(bc_part_read(archive, "xl/_rels/workbook.xml.rels",
                        (bc_part_reader){on_link, NULL, found}));
    if (has_part(archive, found->strings_path))
        BC_TRY(bc_read_shared_strings(&found->book, found->strings_path));
    if (has_part(archive, found->styles_path))
        BC_TRY(bc_read_styles(&found->book, found->styles_path));
    return BC_OK;
}

static bool are_alike(const char *a, const char *b) {
    char *first = bc_text_normal(a, true), *second = bc_text_normal(b, true);
    const bool alike = first != NULL && second != NULL && strcmp(first, second) == 0;
    free(first);
    free(second);
    return alike;
}

/* A name wins over a number, since a sheet may be called 2024. */
static bc_status find_sheet(const contents *found, const char *wanted, size_t *sheet) {
    const bc_archive *archive = &found->book.archive;
    const size_t count = bc_string_list_count(&found->names);
    bc_buffer listed = bc_buffer_new(archive->pool);
    for (*sheet = 0; *sheet < count; ++*sheet) {
        const char *name = bc_string_list_at(&found->names, *sheet);
        if (are_alike(name, wanted))
            return BC_OK;
        bc_buffer_add(&listed, ", ", *sheet > 0 ? 2 : 0);
        bc_buffer_add(&listed, name, strlen(name));
    }
    char *end = NULL;
    *sheet = strtoul(wanted, &end, 10) - 1;
    if (*end == '\0' && *sheet < count)
        return BC_OK;
    BC_TRY(bc_pool_check(archive->context, archive->pool));
    return bc_fail(archive->context, BC_BAD_INPUT,
                   "%s has no sheet '%s'; give --sheet a number from 1 to %zu, or a name: %s",
                   archive->name, wanted, count, listed.text);
}

static bc_status read_chosen_sheet(const contents *found, bc_input *input, bc_buffer *csv) {
    size_t wanted = 0;
    if (input->sheet != NULL)
        BC_TRY(find_sheet(found, input->sheet, &wanted));
    bc_add_fact(&input->facts, "form", "sheet", NULL, NULL);
    for (size_t k = 0; k < bc_string_list_count(&found->names); k++) {
        const char *state = bc_string_list_at(&found->states, k);
        const bool is_next =
            input->sheet != NULL ? k == wanted : csv->length == 0 && *state == '\0';
        if (is_next && found->paths[k][0] != '\0')
            BC_TRY(bc_read_sheet(&found->book, found->paths[k], csv, &input->facts));
        bc_add_fact(&input->facts, "sheet", bc_string_list_at(&found->names, k),
                    is_next && csv->length > 0 ? "read" : state, NULL);
    }
    return BC_OK;
}

static bc_status convert_archive(const bc_archive *archive, bc_input *input, bc_buffer *csv) {
    bc_pool *pool = archive->pool;
    contents found = {.book = {*archive, bc_string_list_new(pool), bc_buffer_new(pool), false},
                      .names = bc_string_list_new(pool),
                      .states = bc_string_list_new(pool),
                      .links = bc_string_list_new(pool)};
    BC_TRY(bc_pool_check(archive->context, pool));
    BC_TRY(read_contents(&found));
    return read_chosen_sheet(&found, input, csv);
}

bc_status bc_convert_workbook(bc_context *context, bc_input *input, bc_buffer *csv) {
    BC_SCRATCH(pool);
    bc_archive archive = {context, &pool, input->name, NULL};
    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_buffer_create(input->text, input->length, 0, &error);
    archive.zip = source != NULL ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    const bc_status status = archive.zip != NULL
                                 ? convert_archive(&archive, input, csv)
                                 : bc_fail_as_damaged(&archive, zip_error_strerror(&error));
    if (archive.zip != NULL)
        zip_discard(archive.zip);
    else
        zip_source_free(source);
    zip_error_fini(&error);
    return status;
}
