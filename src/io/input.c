#include "io/input.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "io/binary.h"
#include "io/encoding.h"
#include "io/gzip.h"

static bc_status fail_to_read(bc_context *context, const bc_input *input) {
    return bc_fail(context, BC_IO_FAILED, "cannot read %s: %s", input->name, strerror(errno));
}

static size_t first_capacity(FILE *file) {
    struct stat status;
    const bool sized = fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode);
    return (sized ? (size_t)status.st_size : 0) + 4096;
}

static bc_status check_kind(bc_context *context, const bc_input *input) {
    const bc_file_kind *kind = bc_file_kind_of(input);
    if (kind == NULL)
        return bc_check_is_text(context, input);
    if (kind->convert == NULL)
        return bc_fail(context, BC_BAD_INPUT, "%s is %s, which bitcorr does not read; %s",
                       input->name, kind->what, kind->advice);
    return BC_OK;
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
        /* Checked on the way, since a device can give zeros without end. */
        if (!bc_is_gzip(input))
            BC_TRY(check_kind(context, input));
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)input->length, 0));
    }
    return BC_OK;
}

static bc_status convert_table(bc_context *context, bc_pool *pool, bc_input *input) {
    bc_buffer csv = bc_buffer_new(pool);
    BC_TRY(bc_pool_check(context, pool));
    BC_TRY(bc_file_kind_of(input)->convert(context, input, &csv));
    input->text = csv.text;
    input->length = csv.length;
    return bc_pool_check(context, pool);
}

static bc_status make_text(bc_context *context, bc_pool *pool, bc_input *input) {
    if (bc_is_gzip(input)) {
        BC_TRY(bc_gunzip(context, pool, input));
        BC_TRY(check_kind(context, input));
    }
    if (bc_file_kind_of(input) != NULL)
        BC_TRY(convert_table(context, pool, input));
    return bc_decode(context, pool, input);
}

bc_status bc_input_read(bc_context *context, bc_pool *pool, const char *path, const char *sheet,
                        bc_input *input) {
    const bool standard = strcmp(path, "-") == 0;
    *input = (bc_input){
        .name = standard ? "standard input" : path, .sheet = sheet, .facts = bc_buffer_new(pool)};
    FILE *file = standard ? stdin : fopen(path, "rb");
    if (file == NULL)
        return fail_to_read(context, input);
    clearerr(file);
    const bc_status status = read_bytes(context, pool, file, input);
    if (!standard)
        (void)fclose(file);
    return status == BC_OK ? make_text(context, pool, input) : status;
}
