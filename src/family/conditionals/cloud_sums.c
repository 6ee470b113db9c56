/* Sums over the cloud, eight variables at a time through tables indexed by a byte. */
#include <cblas.h>
#include <string.h>

#include "base/numbers.h"
#include "base/pace.h"
#include "family/conditionals/cloud.h"

enum { BYTE_VALUES = 256, GRAM_BLOCK = 256 };

static size_t bytes_in_use(const bc_cloud *cloud) {
    return bc_divide_up(cloud->variables, 8);
}

static size_t variables_in_byte(const bc_cloud *cloud, size_t byte) {
    return bc_min(8, cloud->variables - 8 * byte);
}

static void fill_table(const bc_cloud *cloud, const double *coefficients, size_t byte,
                       double *table) {
    table[0] = 0;
    for (size_t bit = 0; bit < variables_in_byte(cloud, byte); bit++) {
        const size_t j = 8 * byte + bit;
        const size_t half = (size_t)1 << bit;
        for (size_t low = 0; low < half; low++) {
            table[half + low] = table[low] + coefficients[j] * cloud->coding[j].value[1];
            table[low] += coefficients[j] * cloud->coding[j].value[0];
        }
    }
}

bc_status bc_cloud_predict(bc_context *context, const bc_cloud *cloud, const double *coefficients,
                           double *out) {
    const size_t bytes = bytes_in_use(cloud);
    const double *tables = cloud->tables;
    const double intercept = coefficients[cloud->variables];
    for (size_t byte = 0; byte < bytes; byte++)
        fill_table(cloud, coefficients, byte, cloud->tables + byte * BYTE_VALUES);
    BC_TRY_BATCHES(context, batch, cloud->size, bytes + 1) {
#pragma omp parallel for schedule(static) num_threads(bc_cloud_threads(context, cloud))
        for (size_t n = batch.first; n < batch.end; n++) {
            const uint8_t *bits = cloud->patterns.bits + n * cloud->stride;
            double sum = intercept;
            for (size_t byte = 0; byte < bytes; byte++)
                sum += tables[byte * BYTE_VALUES + bits[byte]];
            out[n] = sum;
        }
    }
    return BC_OK;
}

/* Returns the sum of the values. */
static double fill_histograms(const bc_cloud *cloud, const double *value, size_t first, size_t end,
                              double *histograms) {
    const size_t bytes = bytes_in_use(cloud);
    double total = 0;
    memset(histograms, 0, bytes * BYTE_VALUES * sizeof *histograms);
    for (size_t n = first; n < end; n++) {
        const uint8_t *bits = cloud->patterns.bits + n * cloud->stride;
        const double amount = value[n];
        total += amount;
        for (size_t byte = 0; byte < bytes; byte++)
            histograms[byte * BYTE_VALUES + bits[byte]] += amount;
    }
    return total;
}

/* The zeros are summed apart from the ones, so that nothing cancels for means near 1. */
static void fold_histogram(const bc_cloud *cloud, size_t byte, double *histogram, double *out) {
    for (size_t bit = variables_in_byte(cloud, byte); bit-- > 0;) {
        const size_t j = 8 * byte + bit;
        const size_t half = (size_t)1 << bit;
        double zeros = 0;
        double ones = 0;
        for (size_t low = 0; low < half; low++) {
            zeros += histogram[low];
            ones += histogram[half + low];
            histogram[low] += histogram[half + low];
        }
        out[j] = zeros * cloud->coding[j].value[0] + ones * cloud->coding[j].value[1];
    }
}

bc_status bc_cloud_totals(bc_context *context, const bc_cloud *cloud, const double *value,
                          double *out) {
    const size_t slices = cloud->size < BC_CLOUD_SHARED_SIZE ? 1 : BC_CLOUD_SLICES;
    const size_t length = bytes_in_use(cloud) * BYTE_VALUES;
    double total[BC_CLOUD_SLICES] = {0};
    BC_TRY_BATCHES(context, batch, slices, cloud->size / slices * (bytes_in_use(cloud) + 1)) {
#pragma omp parallel for schedule(static) num_threads(bc_cloud_threads(context, cloud))
        for (size_t slice = batch.first; slice < batch.end; slice++)
            total[slice] =
                fill_histograms(cloud, value, cloud->size * slice / slices,
                                cloud->size * (slice + 1) / slices, cloud->tables + slice * length);
    }
    for (size_t slice = 1; slice < slices; slice++) {
        bc_add_scaled(cloud->tables, 1, cloud->tables + slice * length, length);
        total[0] += total[slice];
    }
    for (size_t byte = 0; byte < bytes_in_use(cloud); byte++)
        fold_histogram(cloud, byte, cloud->tables + byte * BYTE_VALUES, out);
    out[cloud->variables] = total[0];
    return BC_OK;
}

static void expand_pattern(const bc_cloud *cloud, size_t n, double scale, double *row) {
    const uint8_t *bits = cloud->patterns.bits + n * cloud->stride;
    for (size_t j = 0; j < cloud->variables; j++)
        row[j] = scale * cloud->coding[j].value[bits[j / 8] >> j % 8 & 1];
    row[cloud->variables] = scale;
}

/* A slice of the cloud, part way through its sum. */
typedef struct {
    size_t next, end;
    double *block, *gram;
} gram_slice;

/* Adds at most so many blocks of patterns. */
static void add_gram(const bc_cloud *cloud, const double *value, size_t blocks, gram_slice *slice) {
    const size_t size = cloud->variables + 1;
    size_t n = slice->next;
    for (; blocks > 0 && n < slice->end; blocks--) {
        size_t rows = 0;
        for (; n < slice->end && rows < GRAM_BLOCK; n++)
            /* Lighter patterns add nothing but slow subnormal arithmetic. */
            if (value[n] > 1e-150)
                expand_pattern(cloud, n, sqrt(value[n]), slice->block + size * rows++);
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, (int)size, (int)rows, 1, slice->block,
                    (int)size, 1, slice->gram, (int)size);
    }
    slice->next = n;
}

static bc_status sum_slices(bc_context *context, const bc_cloud *cloud, const double *value,
                            gram_slice *slices, size_t count) {
    const size_t size = cloud->variables + 1;
    const size_t block_cost = GRAM_BLOCK * size * (size / 32 + 2);
    const size_t needed = cloud->size / count / GRAM_BLOCK + 1;
    const size_t blocks = bc_min(bc_divide_up(BC_PACE, block_cost), needed);
    for (size_t done = 0; done < needed; done += blocks) {
        BC_TRY_BATCHES(context, batch, count, blocks * block_cost) {
#pragma omp parallel for schedule(static) num_threads(bc_cloud_threads(context, cloud))
            for (size_t k = batch.first; k < batch.end; k++)
                add_gram(cloud, value, blocks, &slices[k]);
        }
    }
    return BC_OK;
}

bc_status bc_cloud_gram(bc_context *context, const bc_cloud *cloud, const double *value,
                        double *out) {
    const size_t size = cloud->variables + 1;
    const size_t slices = cloud->size < BC_CLOUD_SHARED_SIZE ? 1 : size <= 512 ? 8 : 2;
    BC_SCRATCH(pool);
    double *parts = BC_NEW(&pool, double, slices *size *size);
    double *blocks = BC_NEW(&pool, double, slices *size *GRAM_BLOCK);
    BC_TRY(bc_pool_check(context, &pool));
    gram_slice work[BC_CLOUD_SLICES];
    for (size_t k = 0; k < slices; k++)
        work[k] = (gram_slice){cloud->size * k / slices, cloud->size * (k + 1) / slices,
                               blocks + k * size * GRAM_BLOCK, parts + k * size * size};
    BC_TRY(sum_slices(context, cloud, value, work, slices));
    BC_TRY(bc_paced_copy(context, out, parts, size * size));
    for (size_t slice = 1; slice < slices; slice++)
        bc_add_scaled(out, 1, parts + slice * size * size, size * size);
    return BC_OK;
}
