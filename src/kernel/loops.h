/* The loops of the instruction set being compiled. */
#ifndef BC_KERNEL_LOOPS_H
#define BC_KERNEL_LOOPS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

/* A strip is as many vectors of rows as keep a group's sums in registers. */
enum { STRIP = 4, STRIP_ROWS = STRIP * LANES, STRIPS = BC_TILE_ROWS / STRIP_ROWS };

enum { TILE_VECTORS = BC_TILE_ROWS / LANES };

/* The noise of a group's members, for each vector of rows in turn. */
void KERNEL_NAME(bc_draw_noise)(bc_noise kind, const bc_tile *tile, size_t group,
                                vfloat out[TILE_VECTORS * BC_GROUP]);

void KERNEL_NAME(bc_uniforms)(bc_random *random, size_t count, double *out);
void KERNEL_NAME(bc_draw_mixture)(const bc_mixture *mixture, const bc_tile *tile);
void KERNEL_NAME(bc_draw_chain)(const bc_chain *chain, const bc_tile *tile);
void KERNEL_NAME(bc_draw_urns)(const bc_urns *urns, const bc_tile *tile);
void KERNEL_NAME(bc_draw_factor)(const bc_one_factor *factor, const bc_tile *tile);
void KERNEL_NAME(bc_draw_band)(const bc_band *band, const bc_tile *tile);
void KERNEL_NAME(bc_draw_shocks)(const bc_shocks *shocks, const bc_tile *tile);
void KERNEL_NAME(bc_draw_copula)(const bc_copula *copula, const bc_tile *tile);
void KERNEL_NAME(bc_predict)(const bc_pattern_run *run, const bc_word_table *tables,
                             float intercept, double *out);
void KERNEL_NAME(bc_sum_marked)(const bc_pattern_run *run, const bc_marked_sum *sum, double *out);
void KERNEL_NAME(bc_logistic_tails)(const double *predictor, size_t count, double *out);
bc_probe_sums KERNEL_NAME(bc_probe_logistic)(const bc_probe *probe);

#endif
