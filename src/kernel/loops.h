/* The loops of the instruction set being compiled. */
#ifndef BC_KERNEL_LOOPS_H
#define BC_KERNEL_LOOPS_H

#include "kernel/kernel.h"
#include "kernel/vector.h"

void KERNEL_NAME(bc_draw_chain)(const bc_chain *chain, const bc_tile *tile);

#endif
