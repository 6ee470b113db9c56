/* How well a chain mixes: as seen in its states, and exactly for small distributions. */
#ifndef BC_MCMC_DIAGNOSTICS_H
#define BC_MCMC_DIAGNOSTICS_H

#include "target/distribution.h"

/* The mean of x_i at step t + lag times x_j at step t. The lag is less than the number of steps. */
double bc_lagged_moment(const bc_bits *states, size_t i, size_t j, size_t lag);

typedef struct {
    double size; /* the independent rows that would give the variable's mean as precisely */
    double rhat; /* the spread of the whole run, over that within its halves */
} bc_mixing;

/* From the two halves of the run, as in Vehtari and others (2021), with Geyer's initial monotone
   sequence (1992). Their ranks would only rescale a 0/1 variable, which changes nothing. Both
   figures are 1 for a variable that never moved. */
bc_status bc_split_mixing(bc_context *context, const bc_bits *states, size_t variable,
                          bc_mixing *mixing);

/* One step of the independence sampler, from the target itself. `lagged` is a square matrix of
   zeros that gets E[x'_i x_j], for the state x and the next one x'. O(dim² 2^dim). */
bc_status bc_exact_step(bc_context *context, const bc_distribution *target,
                        const bc_distribution *proposal, double *lagged, double *acceptance);

#endif
