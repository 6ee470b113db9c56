#include "io/rows.h"

#include <inttypes.h>
#include <string.h>

#include "base/numbers.h"
#include "family/sample.h"
#include "io/output.h"

/* Rows come from a sampler if there is one, and otherwise from `bits`. */
typedef struct {
    bc_sampler *sampler;
    bc_bits bits;
    uint64_t count;
} source;

static size_t row_bytes(bc_format format, size_t dim) {
    return format == BC_FORMAT_NPY ? dim : 2 * dim;
}

/* NPY 1.0: a magic string, a little-endian length, and a dictionary padded to 64 bytes. */
static bc_status write_npy_header(bc_context *context, bc_output *output, uint64_t rows,
                                  size_t dim) {
    enum { PREFIX = 10, TOTAL = 128 };
    char header[TOTAL] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0, TOTAL - PREFIX, 0};
    const int length = snprintf(
        header + PREFIX, TOTAL - PREFIX,
        "{'descr': '|u1', 'fortran_order': False, 'shape': (%" PRIu64 ", %zu), }", rows, dim);
    memset(header + PREFIX + length, ' ', (size_t)(TOTAL - PREFIX - length));
    header[TOTAL - 1] = '\n';
    return bc_output_write(context, output, header, TOTAL);
}

/* Up to 64 rows, which are one word of each column. */
static void format_word(bc_format format, const bc_bits *rows, size_t first, char *out) {
    const size_t width = row_bytes(format, rows->dim);
    const size_t count = bc_min(64, rows->rows - first);
    const size_t spacing = width / rows->dim;
    const uint64_t zero = format == BC_FORMAT_NPY ? 0 : '0';
    for (size_t j = 0; j < rows->dim; j++) {
        uint64_t word = bc_bits_column(rows, j)[first / 64];
        for (size_t row = 0; row < count; row++, word >>= 1)
            out[row * width + j * spacing] = (char)(zero + (word & 1));
    }
}

/* Separators and line ends are the same in every block, so they are written once. */
static void lay_out(bc_format format, size_t rows, size_t dim, char *text) {
    if (format == BC_FORMAT_NPY)
        return;
    memset(text, format == BC_FORMAT_CSV ? ',' : '\t', rows * 2 * dim);
    for (size_t row = 1; row <= rows; row++)
        text[row * 2 * dim - 1] = '\n';
}

static bc_bits next_block(const bc_context *context, const source *from, uint64_t done,
                          size_t rows) {
    if (from->sampler == NULL)
        return bc_bits_part(&from->bits, done, rows);
    bc_bits block = bc_bits_part(&from->bits, 0, bc_min(rows, from->count - done));
    bc_sampler_draw(context, from->sampler, &block);
    return block;
}

static bc_status write_all(bc_context *context, const bc_rows_file *file, const source *from,
                           bc_output *output) {
    const size_t dim = from->bits.dim;
    const size_t width = row_bytes(file->format, dim);
    const size_t block_rows = bc_min(bc_sampler_block_rows(context, dim), from->count);
    BC_SCRATCH(pool);
    char *text = bc_pool_take(&pool, block_rows, width);
    BC_TRY(bc_pool_check(context, &pool));
    lay_out(file->format, block_rows, dim, text);
    BC_TRY(file->format == BC_FORMAT_NPY
               ? write_npy_header(context, output, from->count, dim)
               : bc_output_write(context, output, file->header, strlen(file->header)));
    for (uint64_t done = 0; done < from->count;) {
        const bc_bits block = next_block(context, from, done, block_rows);
#pragma omp parallel for schedule(static) num_threads(context->threads) if (block.rows > 512)
        for (size_t first = 0; first < block.rows; first += 64)
            format_word(file->format, &block, first, text + first * width);
        BC_TRY(bc_output_write(context, output, text, block.rows * width));
        done += block.rows;
        BC_TRY(bc_progress(context, BC_EVENT_DRAWN, (double)done, (double)from->count));
    }
    return BC_OK;
}

static bc_status write_file(bc_context *context, const bc_rows_file *file, const source *from) {
    bc_output output;
    BC_TRY(bc_output_open(context, file->path, &output));
    return bc_output_close(context, &output, write_all(context, file, from, &output));
}

bc_status bc_rows_write(bc_context *context, const bc_rows_file *file, const bc_bits *rows) {
    return write_file(context, file, &(source){.bits = *rows, .count = rows->rows});
}

bc_status bc_rows_stream(bc_context *context, const bc_rows_file *file, const bc_model *model,
                         uint64_t seed, uint64_t count) {
    BC_SCRATCH(pool);
    bc_sampler sampler;
    const bc_bits block =
        bc_bits_new(&pool, bc_sampler_block_rows(context, model->dim), model->dim);
    BC_TRY(bc_sampler_new(context, &pool, model, bc_key_of(seed, BC_STREAM_ROWS), &sampler));
    return write_file(context, file, &(source){&sampler, block, count});
}
