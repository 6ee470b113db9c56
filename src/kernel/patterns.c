/* The inner loops of an estimated fit: one pattern a lane. */
#include "base/numbers.h"
#include "kernel/loops.h"

enum {
    PARTS = BC_PATTERN_LANES / LANES,
    ABREAST = 8,  /* variables summed at once */
    CHUNK = 4096, /* patterns summed before the floats are added to a double */
};

typedef struct {
    vfloat part[PARTS];
} lane_sums;

VECTOR_INLINE double add_lanes(const lane_sums *sums) {
    float quarter[4] = {0};
    UNROLLED
    for (int lane = 0; lane < BC_PATTERN_LANES; lane++)
        quarter[lane % 4] += sums->part[lane / LANES][lane % LANES];
    return (double)((quarter[0] + quarter[1]) + (quarter[2] + quarter[3]));
}

VECTOR_INLINE size_t padded(size_t count) {
    return bc_divide_up(count, BC_PATTERN_LANES) * BC_PATTERN_LANES;
}

/* The numbers from `first`, with zeros for those from `count` on. */
VECTOR_INLINE vfloat narrow_up_to(const double *numbers, size_t first, size_t count) {
    const vint inside = (vint)lane_numbers() < (int32_t)count - (int32_t)first;
    return choose(inside, narrow(numbers + first), splat(0));
}

VECTOR_INLINE vfloat word_sum(const bc_word_table *table, vword word) {
    vfloat sum = look_up(table->sum[0], (vint)word);
    UNROLLED
    for (int k = 1; k < BC_WORD_TABLES; k++)
        sum += look_up(table->sum[k], (vint)(word >> 3 * k));
    return sum;
}

void KERNEL_NAME(bc_predict)(const bc_pattern_run *run, const bc_word_table *tables,
                             float intercept, double *out) {
    const size_t words = bc_divide_up(run->variables, BC_WORD_VARIABLES);
    vfloat sums[CHUNK / LANES];
    for (size_t first = 0; first < run->count; first += CHUNK) {
        const size_t vectors = padded(bc_min(CHUNK, run->count - first)) / LANES;
        for (size_t v = 0; v < vectors; v++)
            sums[v] = splat(intercept);
        for (size_t w = 0; w < words; w++) {
            const bc_word_table table = tables[w];
            const vword *column = (const vword *)(run->words + w * run->stride + first);
            for (size_t v = 0; v < vectors; v++)
                sums[v] += word_sum(&table, column[v]);
        }
        for (size_t v = 0; v < vectors; v++)
            widen(sums[v], out + first + v * LANES);
    }
}

/* The values of some patterns, ready to be summed. */
typedef struct {
    const uint32_t *words; /* the first pattern's first */
    size_t stride, vectors;
    vfloat value[CHUNK / LANES];
} chunk;

VECTOR_INLINE vword marks(const chunk *some, const bc_marked_sum *sum, size_t variable, size_t v) {
    const size_t w = variable / BC_WORD_VARIABLES;
    return ((const vword *)(some->words + w * some->stride))[v] ^ sum->usual[w];
}

/* Returns the values' total. */
static double take_values(const bc_marked_sum *sum, size_t first, size_t count, chunk *some) {
    lane_sums total = {0};
    const vword bit = (vword){0} + (1U << sum->among % BC_WORD_VARIABLES);
    some->vectors = padded(count) / LANES;
    for (size_t v = 0; v < some->vectors; v++) {
        vfloat value = narrow_up_to(sum->value + first, v * LANES, count);
        if (sum->among != BC_EVERY_PATTERN)
            value = add_where_set(splat(0), value, marks(some, sum, sum->among, v), bit);
        some->value[v] = value;
        total.part[v % PARTS] += value;
    }
    return add_lanes(&total);
}

static void sum_abreast(const chunk *some, const bc_marked_sum *sum, size_t first,
                        lane_sums out[ABREAST]) {
    const vword lowest = (vword){0} + (1U << first % BC_WORD_VARIABLES);
    for (size_t part = 0; part < PARTS; part++) {
        vfloat total[ABREAST] = {0};
        for (size_t v = part; v < some->vectors; v += PARTS) {
            const vword word = marks(some, sum, first, v);
            UNROLLED
            for (int k = 0; k < ABREAST; k++)
                total[k] = add_where_set(total[k], some->value[v], word, lowest << k);
        }
        UNROLLED
        for (int k = 0; k < ABREAST; k++)
            out[k].part[part] = total[k];
    }
}

void KERNEL_NAME(bc_sum_marked)(const bc_pattern_run *run, const bc_marked_sum *sum, double *out) {
    chunk some;
    some.stride = run->stride;
    for (size_t j = 0; j <= run->variables; j++)
        out[j] = 0;
    for (size_t first = 0; first < run->count; first += CHUNK) {
        some.words = run->words + first;
        out[run->variables] += take_values(sum, first, bc_min(CHUNK, run->count - first), &some);
        for (size_t j = 0; j < run->variables; j += ABREAST) {
            lane_sums sums[ABREAST];
            sum_abreast(&some, sum, j, sums);
            for (size_t k = 0; k < ABREAST && j + k < run->variables; k++)
                out[j + k] += add_lanes(&sums[k]);
        }
    }
}

/* With x = k log 2 + r, this is 2^k times Taylor's series in r. It is cut off at |x| = 60. */
VECTOR_INLINE vfloat exponential(vfloat x) {
    const float rounder = 0x1.8p23F; /* added to a small number, it leaves a whole one */
    x = lesser(greater(x, splat(-60)), splat(60));
    const vfloat shifted = x * 1.44269504F + rounder;
    const vfloat k = shifted - rounder;
    const vfloat r = (x - k * 0.693359375F) + k * 2.12194440e-4F;
    const vfloat high = 1.0F / 24 + r * (1.0F / 120 + r * (1.0F / 720));
    const vfloat series = 1.0F + r * (1.0F + r * (1.0F / 2 + r * (1.0F / 6 + r * high)));
    return (vfloat)((vword)series + ((vword)shifted << 23));
}

VECTOR_INLINE vfloat logistic(vfloat predictor) {
    return 1.0F / (1.0F + exponential(-predictor));
}

void KERNEL_NAME(bc_logistic_tails)(const double *predictor, size_t count, double *out) {
    for (size_t n = 0; n < count; n += LANES) {
        const vfloat x = narrow(predictor + n);
        widen(logistic(lesser(x, -x)), out + n);
    }
}

static void probe_chunk(const bc_probe *probe, size_t first, size_t count, bc_probe_sums *sums) {
    const float sign = probe->mean <= 0.5 ? 1 : -1;
    const float rare_mean = (float)fmin(probe->mean, 1 - probe->mean);
    const float unit = sign / (float)probe->sd;
    const float step = (float)probe->step;
    lane_sums slope = {0};
    lane_sums hinge = {0};
    for (size_t v = 0; v < padded(count) / LANES; v++) {
        const size_t n = first + v * LANES;
        const vfloat weight = narrow_up_to(probe->weight + first, v * LANES, count);
        const vfloat change = narrow(probe->change + n);
        const vfloat toward_rare = sign * (narrow(probe->predictor + n) + step * change);
        const vfloat value = weight * (logistic(toward_rare) - rare_mean) * unit;
        widen(value, probe->value + n);
        slope.part[v % PARTS] += value * change;
        hinge.part[v % PARTS] +=
            weight * (greater(toward_rare, splat(0)) - toward_rare * rare_mean);
    }
    sums->slope += add_lanes(&slope);
    sums->hinge += add_lanes(&hinge);
}

bc_probe_sums KERNEL_NAME(bc_probe_logistic)(const bc_probe *probe) {
    bc_probe_sums sums = {0, 0};
    for (size_t first = 0; first < probe->count; first += CHUNK)
        probe_chunk(probe, first, bc_min(CHUNK, probe->count - first), &sums);
    return sums;
}
