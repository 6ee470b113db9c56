/* A weighted cloud: distinct patterns of the first few variables, each with its probability.
   It is the whole distribution while that fits the budget, and an unbiased thinning after. */
#ifndef BC_FAMILY_CONDITIONALS_CLOUD_H
#define BC_FAMILY_CONDITIONALS_CLOUD_H

#include "base/numbers.h"
#include "base/random.h"
#include "base/share.h"
#include "family/conditionals/link.h"

/* The numbers that stand for a variable's 0 and 1 in sums over the cloud. */
typedef struct {
    double value[2];
} bc_coding;

typedef struct {
    uint32_t *words; /* see bc_pattern_run */
    double *weight;
    double *leverage; /* 1 + the pattern's squared length under the coding */
} bc_patterns;

typedef struct {
    size_t size, budget;
    size_t stride;    /* the length of an array with an entry a pattern: the budget, padded */
    size_t variables; /* so far */
    bool exact;
    bool plain;        /* independent draws of equal weight, which are never thinned */
    double negligible; /* patterns this light are dropped */
    bool may_round;    /* once thinned, it may be summed in single precision */
    bc_coding *coding; /* the owner sets each variable's before adding it */
    bc_patterns patterns, spare;
    bc_children children; /* workspace for adding a variable */
    uint32_t *kept;       /* children: 2n + 1 is pattern n with a 1, and 2n with a 0 */
    void *tables;         /* workspace for the sums */
    bc_random random;
} bc_cloud;

/* Thinning adds far more noise than single precision does, so the vector loops can then serve. */
static inline bool bc_cloud_is_rounded(const bc_cloud *cloud) {
    return cloud->may_round && !cloud->exact;
}

/* The word that holds the variable, for each pattern. */
static inline uint32_t *bc_cloud_words(const bc_cloud *cloud, const bc_patterns *patterns,
                                       size_t variable) {
    return patterns->words + variable / BC_WORD_VARIABLES * cloud->stride;
}

/* Sums are taken over fixed slices, so that they do not depend on the number of threads. */
enum { BC_CLOUD_SLICES = 16, BC_CLOUD_SHARED_SIZE = 2048 };

/* `tables` has this many doubles for every eight variables and every slice. Rounded sums need
 * fewer. */
enum { BC_BYTE_VALUES = 256 };

static inline size_t bc_cloud_slices(const bc_cloud *cloud) {
    size_t slices = 1;
    while (slices < BC_CLOUD_SLICES && slices * BC_CLOUD_SHARED_SIZE <= cloud->size)
        slices *= 2;
    return slices;
}

typedef struct {
    size_t first, end;
} bc_slice;

static inline bc_slice bc_cloud_slice(const bc_cloud *cloud, size_t slice) {
    const size_t unit = BC_PATTERN_LANES * bc_cloud_slices(cloud);
    const size_t length = bc_divide_up(cloud->size, unit) * BC_PATTERN_LANES;
    return (bc_slice){slice * length, bc_min((slice + 1) * length, cloud->size)};
}

/* For small clouds, threads cost more than they save. */
static inline int bc_cloud_threads(const bc_context *context, const bc_cloud *cloud) {
    return cloud->size < BC_CLOUD_SHARED_SIZE ? 1 : context->threads;
}

/* Runs the statement for each `slice`, on as many threads as are worth it. */
#define BC_EACH_SLICE(context, cloud, slice, statement)                                            \
    BC_SHARE(bc_cloud_threads(context, cloud), slice, 0, bc_cloud_slices(cloud), statement)

/* To mean 0 and variance 1; a constant is coded as 0. */
bc_coding bc_standard_coding(double mean);

/* One empty pattern, with room for `dim` variables. */
bc_status bc_cloud_new(bc_context *context, bc_pool *pool, size_t dim, size_t budget,
                       bc_cloud *cloud);

/* Makes a new cloud a plain one, of as many draws as its budget. */
void bc_cloud_make_plain(bc_cloud *cloud);

/* Makes a new cloud these rows of data, with equal weights. Its budget holds them all. */
bc_status bc_cloud_take_rows(bc_context *context, bc_cloud *cloud, const bc_bits *rows);

/* Adds a variable whose linear predictor is given for each pattern, and thins if need be. */
bc_status bc_cloud_extend(bc_context *context, bc_cloud *cloud, const bc_link *link,
                          const double *predictor);

/* In the sums below, z is a coded pattern with a 1 appended, so it has variables + 1 entries.
   Arrays with an entry a pattern have the length `stride`. */

/* out[n] = coefficients · z_n */
bc_status bc_cloud_predict(bc_context *context, const bc_cloud *cloud, const double *coefficients,
                           double *out);

/* out = Σ value[n] z_n */
bc_status bc_cloud_totals(bc_context *context, const bc_cloud *cloud, const double *value,
                          double *out);

/* The lower triangle of the square matrix Σ value[n] z_n z_nᵀ, for values of at least 0. */
bc_status bc_cloud_gram(bc_context *context, const bc_cloud *cloud, const double *value,
                        double *out);

#endif
