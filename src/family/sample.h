/* Drawing rows from a model, and the probabilities of rows. */
#ifndef BC_FAMILY_SAMPLE_H
#define BC_FAMILY_SAMPLE_H

#include "family/family.h"

/* Row r of a sample depends on the model, the key and r alone. */
typedef struct {
    const bc_model *model;
    bc_key key;
    uint64_t next_row;
    char *scratch; /* a share for each thread */
} bc_sampler;

bc_status bc_sampler_new(bc_context *context, bc_pool *pool, const bc_model *model, bc_key key,
                         bc_sampler *sampler);

/* Fills `rows` with the next rows, and `log_prob` with their log-probabilities unless it is NULL.
   It reports nothing, so give it a block at a time. Only the last may end inside a tile. */
void bc_sampler_draw(const bc_context *context, bc_sampler *sampler, bc_bits *rows,
                     double *log_prob);

/* A number of rows that is worth sharing among threads, and takes a fraction of a second. */
size_t bc_sampler_block_rows(const bc_context *context, size_t dim);

/* A whole sample, with progress. `log_prob` may be NULL. */
bc_status bc_sample(bc_context *context, const bc_model *model, uint64_t seed, bc_bits *rows,
                    double *log_prob);

/* The log-probability of each row. O(rows dim²) for a conditionals model. */
bc_status bc_log_probs(bc_context *context, const bc_model *model, const bc_bits *rows,
                       double *log_prob);

#endif
