/* Scalar random numbers, as a function of a key and a position. */
#ifndef BC_BASE_RANDOM_H
#define BC_BASE_RANDOM_H

#include "base/context.h"
#include "base/threefry.h"

typedef struct {
    bc_key key;
    uint64_t position;
} bc_random;

bc_random bc_random_start(uint64_t seed, bc_stream stream);

/* The 128 random bits at a position. */
void bc_random_at(const bc_key *key, uint64_t position, uint64_t bits[2]);

/* The number that a position's first 64 bits stand for. */
static inline double bc_uniform_from(uint64_t bits) {
    return ((double)(int64_t)(bits >> 12) + 0.5) * 0x1p-52;
}

/* The whole number below `count` that a uniform one stands for. */
static inline size_t bc_below_from(double uniform, size_t count) {
    const size_t drawn = (size_t)(uniform * (double)count);
    return drawn < count ? drawn : count - 1;
}

/* The next number, strictly between 0 and 1. */
double bc_random_uniform(bc_random *random);

/* The next whole number below `count`. */
size_t bc_random_below(bc_random *random, size_t count);

/* Both shapes must be positive and finite: GSL checks neither. */
double bc_random_beta(bc_random *random, double a, double b);

/* A seed from the system, small enough to pass through a double unchanged. */
bc_status bc_fresh_seed(bc_context *context, uint64_t *seed);

#endif
