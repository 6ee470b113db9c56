/* Adds a block of eight variables to weighted rows, and sums what it is asked to. Its predictors
   and its sums go through tables indexed by a byte of earlier marks, with a member in each lane, so
   an entry serves 64 pairs at once. In between, the members are drawn in turn, with a row in each
   lane. A row that keeps both values leaves a copy at the end of the rows, to be finished there. */
#include "base/numbers.h"
#include "base/xoshiro.h"
#include "kernel/links.h"
#include "kernel/noise.h"

enum {
    MEMBERS = BC_REPLAY_MEMBERS,
    CHUNK = 256, /* rows that are drawn at once */
    VECTORS = CHUNK / LANES,
    STREAMS = 16, /* of random numbers; as many at any vector width */
    STREAM_VECTORS = STREAMS / LANES
};

/* Where marks are rare most bytes are 0, and each sum into that bin would wait for the last. So
   rows take turns among these. */
enum { EMPTY_BINS = 4 };

/* By a byte of a word of marks, and its value. */
typedef struct {
    eight_floats at[4][256 + EMPTY_BINS];
} byte_tables;

VECTOR_INLINE size_t bytes_in(size_t word, size_t bytes) {
    return bc_min(4, bytes - 4 * word);
}

static void fill_table(const bc_members *slopes, eight_floats table[256]) {
    table[0] = (eight_floats){0};
    for (size_t bit = 0; bit < 8; bit++)
        for (size_t low = 0, half = (size_t)1 << bit; low < half; low++)
            table[half + low] = table[low] + *(const eight_floats *)&slopes[bit];
}

/* `from` moves on by `step` a row. */
VECTOR_INLINE void add_bytes(const byte_tables *tables, size_t count, const uint32_t *marks,
                             size_t rows, const eight_floats *from, size_t step, eight_floats *to) {
#pragma GCC unroll 2
    for (size_t n = 0; n < rows; n++) {
        const uint32_t word = marks[n];
        eight_floats sum = from[n * step];
        UNROLLED
        for (size_t byte = 0; byte < count; byte++)
            sum += tables->at[byte][word >> 8 * byte & 255];
        to[n] = sum;
    }
}

VECTOR_INLINE void bin_bytes(byte_tables *bins, size_t count, const uint32_t *marks, size_t rows,
                             const eight_floats *values) {
#pragma GCC unroll 2
    for (size_t n = 0; n < rows; n++) {
        const uint32_t word = marks[n];
        const eight_floats value = values[n];
        const uint32_t empty = 256 + n % EMPTY_BINS;
        UNROLLED
        for (size_t byte = 0; byte < count; byte++) {
            const uint32_t bin = word >> 8 * byte & 255;
            bins->at[byte][bin != 0 ? bin : empty] += value;
        }
    }
}

/* Leaves in the rows' room what the earlier blocks make of one of the functions. */
static void predict(const bc_replay_block *block, size_t which, const bc_replay_rows *rows) {
    byte_tables tables;
    eight_floats *sums = (eight_floats *)rows->room[which];
    const eight_floats *from = (const eight_floats *)&block->function[which].intercept;
    for (size_t word = 0; word == 0 || 4 * word < block->index; word++, from = sums) {
        const size_t count = bytes_in(word, block->index), step = word > 0;
        const uint32_t *marks = rows->marks + word * BC_REPLAY_ROOM;
        for (size_t byte = 0; byte < count; byte++)
            fill_table(block->function[which].slopes + 8 * (4 * word + byte), tables.at[byte]);
        if (count == 4)
            add_bytes(&tables, 4, marks, rows->count, from, step, sums);
        else
            add_bytes(&tables, count, marks, rows->count, from, step, sums);
    }
}

/* The sum for each bit of the byte. The first bin is left with the total. */
static void fold_bins(eight_floats bins[256 + EMPTY_BINS], bc_members *marked) {
    for (size_t k = 0; k < EMPTY_BINS; k++)
        bins[0] += bins[256 + k];
    for (size_t bit = 8; bit-- > 0;) {
        eight_floats sum = {0};
        for (size_t low = 0, half = (size_t)1 << bit; low < half; low++) {
            sum += bins[half + low];
            bins[low] += bins[half + low];
        }
        *(eight_floats *)&marked[bit] = sum;
    }
}

/* Of the values that have taken the controls' place. */
static void sum_by_marks(size_t bytes, bc_replay_rows *rows) {
    const eight_floats *values = (const eight_floats *)rows->room[BC_REPLAY_CONTROL];
    byte_tables bins;
    for (size_t word = 0; 4 * word < bytes; word++) {
        const size_t count = bytes_in(word, bytes);
        const uint32_t *marks = rows->marks + word * BC_REPLAY_ROOM;
        memset(&bins, 0, count * sizeof bins.at[0]);
        if (count == 4)
            bin_bytes(&bins, 4, marks, rows->count, values);
        else
            bin_bytes(&bins, count, marks, rows->count, values);
        for (size_t byte = 0; byte < count; byte++)
            fold_bins(bins.at[byte], rows->marked + 8 * (4 * word + byte));
    }
    *(eight_floats *)&rows->total = bins.at[0][0];
}

/* Some rows, part way through the block. */
typedef struct {
    size_t first, vectors;
    vfloat importance[VECTORS], leverage[VECTORS];
    vfloat value[BC_REPLAY_FUNCTIONS][MEMBERS][VECTORS];
    vint byte[VECTORS]; /* the block's marks so far */
    /* Of the latest member: a bit for each row that keeps both values; the mark's importance. */
    uint64_t splits[CHUNK / 64];
    vfloat if_marked[VECTORS];
    vword random[STREAM_VECTORS][4];
    float within[BC_REPLAY_FUNCTIONS][MEMBERS][3][8]; /* what each three bits of that byte add */
} chunk;

static void fill_within(const bc_members *slopes, float within[MEMBERS][3][8]) {
    memset(within, 0, MEMBERS * sizeof *within);
    for (size_t member = 0; member < MEMBERS; member++)
        for (size_t earlier = 0; earlier < member; earlier++)
            for (size_t bits = 0; bits < 8; bits++)
                if (bits >> earlier % 3 & 1)
                    within[member][earlier / 3][bits] += slopes[earlier].of[member];
}

VECTOR_INLINE void find_chances(bc_noise link, float sign, size_t member, chunk *some,
                                vfloat chance[VECTORS]) {
    const size_t vectors = some->vectors;
    for (size_t three = 0; 3 * three < member; three++) {
        for (size_t v = 0; v < vectors; v++) {
            const vint bits = some->byte[v] >> 3 * three;
            UNROLLED
            for (size_t which = 0; which < BC_REPLAY_FUNCTIONS; which++)
                some->value[which][member][v] += look_up(some->within[which][member][three], bits);
        }
    }
    link_chances(link, some->value[BC_REPLAY_PREDICTOR][member], vectors, sign, chance);
}

/* Each stream's rows step round the circle from a random start, by a random stride. Any two of them
   are then independent, and a sum's variance asks no more. */
VECTOR_INLINE void draw_uniforms(chunk *some, vfloat uniform[VECTORS]) {
    UNROLLED
    for (size_t k = 0; k < STREAM_VECTORS; k++) {
        vword word, stride;
        BC_XOSHIRO_NEXT(some->random[k], word);
        BC_XOSHIRO_NEXT(some->random[k], stride);
        UNROLLED
        for (size_t v = k; v < VECTORS; v += STREAM_VECTORS, word += stride)
            uniform[v] = to_float((vint)(word >> 1)) * 0x1p-31F;
    }
}

/* Each value is kept with a chance equal to its importance, and then has at least 1. The two add up
   to 1 or more, so one from each end of a uniform number leaves the row at least one of them. Where
   there is no room for both, their sum takes the place of 1. */
VECTOR_INLINE void draw_member(float lift, size_t member, const vfloat *chances, bool has_room,
                               chunk *some) {
    vfloat *value = some->value[BC_REPLAY_CONTROL][member], uniform[VECTORS];
    uint64_t splits = 0;
    draw_uniforms(some, uniform);
    for (size_t v = some->vectors; v-- > 0;) {
        /* A copy has drawn the members up to its last mark already. */
        const vint is_open = (1 << member) > some->byte[v];
        const vfloat importance = some->importance[v], leverage = some->leverage[v];
        const vfloat weight = (vfloat)(is_open & (vint)(importance / leverage));
        const vfloat share = weight * chances[v];
        const vfloat marked = share * (leverage + lift), plain = importance - share * leverage;
        const vfloat least = has_room ? splat(1) : marked + plain;
        const vfloat place = has_room ? uniform[v] : uniform[v] * least;
        const vint keeps_mark = place < marked, keeps_plain = least - place <= plain;
        const vint turns = has_room ? keeps_mark & ~keeps_plain : keeps_mark;
        value[v] = share - weight * value[v];
        some->byte[v] |= turns & (1 << member);
        some->leverage[v] = leverage + (vfloat)(turns & (vint)splat(lift));
        some->importance[v] = greater(choose(turns, marked, plain), least);
        some->if_marked[v] = marked;
        splits = splits << LANES | mask_bits(keeps_mark & keeps_plain);
        some->splits[v * LANES / 64] = splits;
    }
}

/* Copies the chunk's row k to the end of the rows, with the member marked. */
VECTOR_INLINE void split_off(const bc_replay_block *block, size_t member, const chunk *some,
                             size_t k, bc_replay_rows *rows) {
    const size_t from = some->first + k, to = rows->count++, last = block->index / 4;
    const uint32_t byte = (uint32_t)some->byte[k / LANES][k % LANES] | 1U << member;
    for (size_t word = 0; word <= last; word++)
        rows->marks[word * BC_REPLAY_ROOM + to] = rows->marks[word * BC_REPLAY_ROOM + from];
    rows->marks[last * BC_REPLAY_ROOM + to] |= byte << 8 * (block->index % 4);
    for (size_t which = 0; which < BC_REPLAY_FUNCTIONS; which++)
        rows->room[which][to] = rows->room[which][from];
    const float importance = some->if_marked[k / LANES][k % LANES];
    rows->importance[to] = importance > 1 ? importance : 1;
    rows->leverage[to] = some->leverage[k / LANES][k % LANES] + block->lift.of[member];
}

static void draw_members(bc_noise link, const bc_replay_block *block, chunk *some,
                         bc_replay_rows *rows) {
    vfloat chance[VECTORS];
    for (size_t member = 0; member < block->members; member++) {
        find_chances(link, block->sign.of[member], member, some, chance);
        if (rows->count + 2 * CHUNK > BC_REPLAY_ROOM) {
            draw_member(block->lift.of[member], member, chance, false, some);
            continue;
        }
        draw_member(block->lift.of[member], member, chance, true, some);
        for (size_t word = 0; 64 * word < some->vectors * LANES; word++)
            for (uint64_t left = some->splits[word]; left != 0; left &= left - 1)
                split_off(block, member, some, 64 * word + (size_t)__builtin_ctzll(left), rows);
    }
}

/* Lanes beyond the `count` rows get the last mark, and so do nothing. */
static void take_chunk(const bc_replay_block *block, const bc_replay_rows *rows, size_t first,
                       size_t count, chunk *some) {
    const size_t padded = bc_divide_up(count, STREAMS) * STREAMS;
    some->first = first;
    some->vectors = padded / LANES;
    memcpy(some->importance, rows->importance + first, sizeof some->importance);
    memcpy(some->leverage, rows->leverage + first, sizeof some->leverage);
    memcpy(some->byte, rows->marks + block->index / 4 * BC_REPLAY_ROOM + first, sizeof some->byte);
    for (size_t v = 0; v < some->vectors; v++)
        some->byte[v] = (vint)((vword)some->byte[v] >> 8 * (block->index % 4));
    for (size_t k = count; k < padded; k++) {
        some->byte[k / LANES][k % LANES] = 1 << (MEMBERS - 1);
        some->importance[k / LANES][k % LANES] = some->leverage[k / LANES][k % LANES] = 1;
    }
    for (size_t which = 0; which < BC_REPLAY_FUNCTIONS; which++)
        for (size_t n = 0; n < padded; n += 8)
            transpose_eight((const float *)&rows->room[which][first + n], MEMBERS,
                            (float *)some->value[which] + n, CHUNK);
}

/* Rows that were split off may lie right behind, so nothing is written beyond the `count`. */
static void return_chunk(const bc_replay_block *block, const chunk *some, size_t count,
                         const bc_replay_rows *rows) {
    const size_t first = some->first, whole = count / 8 * 8, place = 8 * (block->index % 4);
    const float *values = (const float *)some->value[BC_REPLAY_CONTROL];
    bc_members *room = rows->room[BC_REPLAY_CONTROL] + first;
    uint32_t *marks = rows->marks + block->index / 4 * BC_REPLAY_ROOM + first;
    for (size_t n = 0; n < whole; n += 8)
        transpose_eight(values + n, CHUNK, room[n].of, MEMBERS);
    for (size_t k = whole * MEMBERS; k < count * MEMBERS; k++)
        room[k / MEMBERS].of[k % MEMBERS] = values[k % MEMBERS * CHUNK + k / MEMBERS];
    memcpy(rows->importance + first, some->importance, count * sizeof(float));
    memcpy(rows->leverage + first, some->leverage, count * sizeof(float));
    const int32_t *bytes = (const int32_t *)some->byte;
#pragma omp simd
    for (size_t k = 0; k < count; k++)
        marks[k] |= (uint32_t)bytes[k] << place;
}

void KERNEL_NAME(bc_replay)(bc_noise link, const bc_replay_block *block, bc_replay_rows *rows) {
    chunk some;
    for (size_t which = 0; which < BC_REPLAY_FUNCTIONS; which++) {
        predict(block, which, rows);
        fill_within(block->function[which].slopes + MEMBERS * block->index, some.within[which]);
    }
    if (block->index % 4 == 0)
        memset(rows->marks + block->index / 4 * BC_REPLAY_ROOM, 0, rows->count * sizeof(uint32_t));
    group_words(&rows->key, 0, block->index, 1, STREAM_VECTORS, some.random);
    for (size_t first = 0, count = 0; first < rows->count; first += count) {
        count = bc_min(CHUNK, rows->count - first);
        take_chunk(block, rows, first, count, &some);
        draw_members(link, block, &some, rows);
        return_chunk(block, &some, count, rows);
    }
    sum_by_marks(block->index + 1, rows);
}
