#include "base/random.h"

#include <errno.h>
#include <gsl/gsl_randist.h>
#include <string.h>
#include <sys/random.h>

bc_random bc_random_start(uint64_t seed, bc_stream stream) {
    return (bc_random){.key = bc_key_of(seed, stream)};
}

void bc_random_at(const bc_key *key, uint64_t position, uint64_t bits[2]) {
    uint32_t x[4] = {(uint32_t)position, (uint32_t)(position >> 32), 0, 0};
    bc_threefry(x, key);
    bits[0] = (uint64_t)x[1] << 32 | x[0];
    bits[1] = (uint64_t)x[3] << 32 | x[2];
}

double bc_random_uniform(bc_random *random) {
    uint64_t bits[2];
    bc_random_at(&random->key, random->position++, bits);
    return bc_uniform_from(bits[0]);
}

size_t bc_random_below(bc_random *random, size_t count) {
    return bc_below_from(bc_random_uniform(random), count);
}

static double uniform_for_gsl(void *random) {
    return bc_random_uniform(random);
}

static unsigned long word_for_gsl(void *random) {
    return (unsigned long)(bc_random_uniform(random) * 0x1p32);
}

double bc_random_beta(bc_random *random, double a, double b) {
    static const gsl_rng_type ours = {
        .name = "threefry", .max = UINT32_MAX, .get = word_for_gsl, .get_double = uniform_for_gsl};
    return gsl_ran_beta(&(gsl_rng){&ours, random}, a, b);
}

bc_status bc_fresh_seed(bc_context *context, uint64_t *seed) {
    if (getentropy(seed, sizeof *seed) != 0)
        return bc_fail(context, BC_IO_FAILED, "the system gave no fresh seed (%s); give a seed",
                       strerror(errno));
    *seed >>= 16;
    return BC_OK;
}
