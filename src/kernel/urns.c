/* Draws long vectors from urns: one row a lane, one variable after another. */
#include "kernel/loops.h"
#include "kernel/noise.h"

/* An urn in each lane. Index 1 is for the ones. */
typedef struct {
    vfloat start[2], gain;
    vfloat drawn[2];
} urn_lanes;

VECTOR_INLINE urn_lanes choose_urns(const bc_urns *urns, vuniform u) {
    urn_lanes lanes = {0};
    for (size_t k = 0; k < BC_URNS; k++) {
        const bc_urn *urn = &urns->urn[k];
        const vint chosen = logistic_noise(u) < (float)urn->takes_over;
        lanes.start[0] = choose(chosen, splat((float)urn->start[0]), lanes.start[0]);
        lanes.start[1] = choose(chosen, splat((float)urn->start[1]), lanes.start[1]);
        lanes.gain = choose(chosen, splat((float)urn->gain), lanes.gain);
    }
    return lanes;
}

VECTOR_INLINE vint draw_one(urn_lanes *lanes, vuniform u, float memory) {
    const vfloat below = choose(u.lower, u.tail, 1.0F - u.tail);
    const vfloat above = choose(u.lower, 1.0F - u.tail, u.tail);
    const vint one = below * (lanes->start[0] + lanes->gain * lanes->drawn[0]) <
                     above * (lanes->start[1] + lanes->gain * lanes->drawn[1]);
    lanes->drawn[0] = memory * lanes->drawn[0] + choose(one, splat(0), splat(1));
    lanes->drawn[1] = memory * lanes->drawn[1] + choose(one, splat(1), splat(0));
    return one;
}

void KERNEL_NAME(bc_draw_urns)(const bc_urns *urns, const bc_tile *tile) {
    const size_t vectors = (tile->out.rows + LANES - 1) / LANES;
    const float memory = urns->forgets ? 0 : 1;
    urn_lanes lanes[TILE_VECTORS];
    vuniform uniform[STRIP * BC_GROUP];
    for (size_t v = 0; v < vectors; v++) {
        /* The group after the last variable's is free for this choice. */
        if (v % STRIP == 0)
            group_uniforms(&tile->key, tile->first_row + v * LANES, tile->out.dim / BC_GROUP + 1,
                           uniform);
        lanes[v] = choose_urns(urns, uniform[v % STRIP * BC_GROUP]);
    }
    for (size_t first = 0; first < tile->out.dim; first += BC_GROUP) {
        uint64_t words[BC_GROUP][BC_TILE_WORDS] = {{0}};
        for (size_t v = 0; v < vectors; v++) {
            if (v % STRIP == 0)
                group_uniforms(&tile->key, tile->first_row + v * LANES, first / BC_GROUP, uniform);
            UNROLLED
            for (size_t k = 0; k < BC_GROUP; k++) {
                const vint one = draw_one(&lanes[v], uniform[v % STRIP * BC_GROUP + k], memory);
                words[k][v * LANES / 64] |= mask_bits(one) << (v * LANES % 64);
            }
        }
        for (size_t k = 0; k < BC_GROUP && first + k < tile->out.dim; k++)
            __builtin_memcpy(bc_bits_column(&tile->out, first + k), words[k], sizeof words[k]);
    }
}
