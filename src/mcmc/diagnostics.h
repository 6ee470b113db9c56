/* How well a chain mixes: as seen in its states, and exactly for small distributions. */
#ifndef BC_MCMC_DIAGNOSTICS_H
#define BC_MCMC_DIAGNOSTICS_H

#include "target/distribution.h"

/* The mean of x_i at step t + lag times x_j at step t. The lag is less than the number of steps. */
double bc_lagged_moment(const bc_bits *states, size_t i, size_t j, size_t lag);

/* The number of independent rows that would give the variable's mean as precisely, by Geyer's
   initial monotone sequence (1992). It is 1 for a variable that never moved. */
bc_status bc_effective_size(bc_context *context, const bc_bits *states, size_t variable,
                            double *size);

/* One step of the independence sampler, from the target itself. `lagged` is a square matrix of
   zeros that gets E[x'_i x_j], for the state x and the next one x'. O(dim² 2^dim). */
bc_status bc_exact_step(bc_context *context, const bc_distribution *target,
                        const bc_distribution *proposal, double *lagged, double *acceptance);

#endif
