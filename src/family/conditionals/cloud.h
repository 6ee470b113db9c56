/* A weighted cloud: distinct patterns of the first few variables, each with its probability.
   It is the whole distribution while that fits the budget, and an unbiased thinning after. */
#ifndef BC_FAMILY_CONDITIONALS_CLOUD_H
#define BC_FAMILY_CONDITIONALS_CLOUD_H

#include "base/random.h"
#include "family/conditionals/link.h"

/* The numbers that stand for a variable's 0 and 1 in sums over the cloud. */
typedef struct {
    double value[2];
} bc_coding;

typedef struct {
    uint8_t *bits; /* `stride` bytes a pattern */
    double *weight;
    double *leverage; /* 1 + the pattern's squared length under the coding */
} bc_patterns;

typedef struct {
    size_t size, budget;
    size_t variables; /* so far */
    size_t stride;
    bool exact;
    double negligible; /* patterns this light are dropped */
    bc_coding *coding; /* the owner sets each variable's before adding it */
    bc_patterns patterns, spare;
    double *child_weight; /* two a pattern */
    double *tables;       /* workspace for the sums */
    bc_random random;
} bc_cloud;

/* Sums are taken over fixed slices, so that they do not depend on the number of threads. */
enum { BC_CLOUD_SLICES = 16, BC_CLOUD_SHARED_SIZE = 2048 };

static inline size_t bc_cloud_slice_start(const bc_cloud *cloud, size_t slice) {
    return cloud->size * slice / BC_CLOUD_SLICES;
}

/* For small clouds, threads cost more than they save. */
static inline int bc_cloud_threads(const bc_context *context, const bc_cloud *cloud) {
    return cloud->size < BC_CLOUD_SHARED_SIZE ? 1 : context->threads;
}

/* To mean 0 and variance 1; a constant is coded as 0. */
bc_coding bc_standard_coding(double mean);

/* One empty pattern, with room for `dim` variables. */
bc_status bc_cloud_new(bc_context *context, bc_pool *pool, size_t dim, size_t budget,
                       bc_cloud *cloud);

/* Makes a new cloud these rows of data, with equal weights. Its budget holds them all. */
bc_status bc_cloud_take_rows(bc_context *context, bc_cloud *cloud, const bc_bits *rows);

/* Adds a variable whose linear predictor is given for each pattern, and thins if need be. */
bc_status bc_cloud_extend(bc_context *context, bc_cloud *cloud, const bc_link *link,
                          const double *predictor);

/* In the sums below, z is a coded pattern with a 1 appended, so it has variables + 1 entries. */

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
