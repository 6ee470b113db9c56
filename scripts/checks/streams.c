/* Writes the row generator's words without end, for a test suite to read. The argument says what
   changes from each call to the next: the row, which is also the lane; the variables; or the seed.
 */
#include <stdio.h>
#include <string.h>

#include "base/threefry.h"

enum { CALLS = 4096, NEIGHBOURS = 64 };

int main(int count, char **arguments) {
    static uint32_t words[CALLS][4];
    const char *order = count > 1 ? arguments[1] : "rows";
    const uint32_t groups = strcmp(order, "variables") == 0 ? NEIGHBOURS : 1;
    const uint32_t seeds = strcmp(order, "seeds") == 0 ? NEIGHBOURS : 1;
    uint64_t row = 0;
    do {
        for (uint32_t k = 0; k < CALLS; k++) {
            const bc_key key = bc_key_of(1 + (k & (seeds - 1)), BC_STREAM_ROWS);
            uint32_t x[4] = {(uint32_t)row, (uint32_t)(row >> 32), k & (groups - 1), 0};
            bc_threefry(x, &key);
            memcpy(words[k], x, sizeof x);
            row += (~k & (groups * seeds - 1)) == 0;
        }
    } while (fwrite(words, sizeof words, 1, stdout) == 1);
    return 0;
}
