/* From the encodings that users' programs write to UTF-8. */
#ifndef BC_IO_ENCODING_H
#define BC_IO_ENCODING_H

#include "io/input.h"

/* Fails if the bytes so far cannot be the start of a text. */
bc_status bc_check_is_text(bc_context *context, const bc_input *input);

/* Takes UTF-16 and UTF-32. In other text, valid UTF-8 stays as it is, and any stray byte is taken
   as Windows-1252. The facts are mended likewise. */
bc_status bc_decode(bc_context *context, bc_pool *pool, bc_input *input);

#endif
