/* Unpacking gzip. */
#ifndef BC_IO_GZIP_H
#define BC_IO_GZIP_H

#include "io/input.h"

bool bc_is_gzip(const bc_input *input);

/* Replaces the input's bytes by what they unpack to. Several members are joined, as gzip does. */
bc_status bc_gunzip(bc_context *context, bc_pool *pool, bc_input *input);

#endif
