/* The vector loops. Each is compiled once an instruction set, and gives the same bits on all. */
#ifndef BC_KERNEL_KERNEL_H
#define BC_KERNEL_KERNEL_H

#include "base/alias.h"
#include "base/bits.h"
#include "base/random.h"
#include "kernel/classes.h"
#include "kernel/gibbs.h"
#include "kernel/items.h"
#include "kernel/patterns.h"
#include "kernel/regress.h"
#include "kernel/replay.h"
#include "kernel/sweep.h"

/* Variables are drawn three at a time: three earlier bits index a table of eight sums, which is
   one AVX2 register, and one call of the generator feeds three variables. */
enum { BC_GROUP = 3, BC_GROUP_PATTERNS = 1 << BC_GROUP };

/* A chain's groups make blocks. Those of earlier blocks are far. */
enum { BC_BLOCK_GROUPS = 8, BC_BLOCK_VARIABLES = BC_BLOCK_GROUPS * BC_GROUP };

/* A variable is 1 when its noise is below its linear predictor. */
typedef enum { BC_NOISE_LOGISTIC, BC_NOISE_NORMAL, BC_NOISE_GUMBEL, BC_NOISE_UNIFORM } bc_noise;

/* One tile of rows to draw. */
typedef struct {
    bc_key key;
    uint64_t first_row; /* a multiple of BC_TILE_ROWS */
    bool only_measures; /* no user sees these rows, so they may come from a quicker generator */
    bc_bits out;
    void *scratch; /* bc_tile_scratch_bytes, aligned to a cache line */
} bc_tile;

static inline size_t bc_tile_scratch_bytes(size_t dim) {
    return (dim + 3 * BC_BLOCK_VARIABLES) * BC_TILE_ROWS * sizeof(float);
}

/* What one earlier group adds to the predictors of a later one, by the earlier group's pattern. */
typedef struct {
    float sum[BC_GROUP][BC_GROUP_PATTERNS];
} bc_group_table;

typedef struct bc_group {
    float intercept[BC_GROUP];
    float within[BC_GROUP][BC_GROUP]; /* slopes on earlier members of the same group */
    size_t column[BC_GROUP];
    bool flipped[BC_GROUP]; /* the chain draws the variable's opposite */
    size_t members;
    size_t first_parent;          /* groups before this one have no say */
    const bc_group_table *tables; /* one for each earlier group, from the first parent */
    /* If not NULL, the leading digits of large coefficients, which this group's then leave out.
       They are multiples of one power of two, so their sums are exact however much cancels. */
    const struct bc_group *coarse;
} bc_group;

/* The same numbers as in a block's group tables for one far group, the other way round. */
typedef struct {
    float sum[BC_GROUP_PATTERNS][BC_BLOCK_VARIABLES];
} bc_far_table;

typedef struct {
    _Alignas(32) float intercepts[BC_BLOCK_VARIABLES];
    size_t variables;
    const bc_far_table *tables; /* NULL if it has no far groups, or a coarse part */
} bc_chain_block;

/* A conditionals model, laid out for drawing. */
typedef struct {
    bc_noise noise;
    size_t group_count;
    const bc_group *groups;
    const bc_chain_block *blocks; /* may be NULL */
} bc_chain;

/* Variables of a Gaussian copula: each is 1 when its mix of the normals is below its threshold. */
typedef struct {
    float threshold[BC_GROUP];
    size_t column[BC_GROUP];
    size_t members;
    size_t normals;        /* how many it mixes, from the first */
    const float *loadings; /* BC_GROUP for each of them */
} bc_copula_group;

typedef struct {
    size_t rank; /* the number of independent normals */
    size_t group_count;
    const bc_copula_group *groups;
} bc_copula;

/* A value's weight is its start, and the gain for each time that it has been drawn. */
typedef struct {
    double share;      /* of the rows */
    double takes_over; /* the log-odds that a row has this urn or a later one */
    double start[2], gain;
} bc_urn;

enum { BC_URNS = 3 };

typedef struct {
    bool forgets; /* all but the last draw */
    bc_urn urn[BC_URNS];
} bc_urns;

/* A variable is 1 when `loading` times the factor, plus `rest` times its own normal, is below its
   threshold. */
typedef struct {
    const float *thresholds;
    float loading, rest;
} bc_one_factor;

/* The same for a moving average of normals. */
typedef struct {
    size_t width; /* the longest lag, which is below BC_MAX_DIM */
    size_t rows;  /* of weights; the last serves all later times */
    const float *weights, *thresholds;
} bc_band;

/* A time's weights, from lag 0. */
static inline const float *bc_band_row(const bc_band *band, size_t i) {
    return band->weights + (i < band->rows ? i : band->rows - 1) * (band->width + 1);
}

/* It strikes its own time, and those at the lags whose bits are set in `later`. */
typedef struct {
    float chance, against; /* they sum to 1 */
    uint32_t later;
} bc_shock;

typedef struct {
    bool give_zeros; /* a time that is struck is 0, and not 1 */
    const size_t *lags;
    const size_t *first;  /* by time, its place in the list; and then the end */
    const bc_shock *list; /* padded to whole groups */
} bc_shocks;

enum { BC_MIXTURE_BLOCK = 16 };

/* Latent classes, laid out for drawing. Variables have places, with a group's side by side. */
typedef struct {
    size_t dim;
    bc_alias classes;
    const size_t *column;        /* by place */
    const size_t *first;         /* by place, where its group starts; a lone variable is its own */
    const double *probabilities; /* by class, then column */
    const int8_t *leading;       /* of each bound, less 128: by block, class, and place in it */
} bc_mixture;

/* The chance that this member of a group or an earlier one is 1. */
static inline double bc_mixture_bound(const bc_mixture *mixture, size_t class, size_t place) {
    double bound = 0;
    for (size_t member = mixture->first[place]; member <= place; member++)
        bound += mixture->probabilities[class * mixture->dim + mixture->column[member]];
    return bound;
}

/* Of a bound that was multiplied by 256. */
static inline int bc_leading_byte(double scaled) {
    return scaled < 255 ? (int)scaled : 255;
}

/* `depth` rows of numbers, `stride` apart. That is a multiple of the unit. */
typedef struct {
    const double *rows;
    size_t stride, depth;
} bc_panel;

enum { BC_ABREAST = 8 };

/* Rows of `length` words each. They come in groups of BC_ABREAST, whose words are interleaved. */
typedef struct {
    size_t count, length;
    uint64_t *words;
} bc_packed_rows;

static inline size_t bc_packed_place(const bc_packed_rows *rows, size_t row, size_t word) {
    return (row / BC_ABREAST * rows->length + word) * BC_ABREAST + row % BC_ABREAST;
}

/* How many rows equal a given one, and the least Hamming distance to any of the rest. */
typedef struct {
    size_t equal, nearest_different;
} bc_neighbours;

/* Logistic regressions on a few earlier variables each, as odds. */
typedef struct {
    size_t dim;
    float least;      /* no chance is nearer to 0 or 1 */
    float *odds;      /* by variable, where its parents are all 0 */
    size_t *first;    /* by variable, its place among the terms; and then the end */
    uint32_t *parent; /* by term */
    float *ratio;     /* by term: its odds ratio */
} bc_proposal;

/* A candidate for each state. The words are those of 64 rows. */
typedef struct {
    const bc_bits *states;
    bc_bits *candidates;
    double *log_of_state, *log_of_candidate; /* by row, their masses under the proposal */
    float share; /* of the variables, whose random numbers are drawn afresh */
    bc_key key;
    uint32_t round;
} bc_redraw;

enum { BC_REDRAW_SCRATCH = 128 }; /* bytes for each variable */

/* BC_ABREAST regressions of the last variable, each on some of the others. */
typedef struct {
    const double *corr; /* dim by dim */
    size_t dim;
    const uint16_t *predictors[BC_ABREAST]; /* in rising order */
    size_t count[BC_ABREAST];
} bc_subsets;

/* A predictor is collinear with those before it if they leave less than this of its variance. */
#define BC_LEAST_PIVOT 1e-11

enum { BC_PRODUCTS_UNIT = 16, BC_SPELLING_SLACK = 64 };

typedef struct {
    void (*draw_mixture)(const bc_mixture *mixture, const bc_tile *tile);
    void (*draw_urns)(const bc_urns *urns, const bc_tile *tile);
    void (*draw_factor)(const bc_one_factor *factor, const bc_tile *tile);
    void (*draw_band)(const bc_band *band, const bc_tile *tile);
    void (*draw_shocks)(const bc_shocks *shocks, const bc_tile *tile);
    void (*draw_chain)(const bc_chain *chain, const bc_tile *tile);
    void (*draw_copula)(const bc_copula *copula, const bc_tile *tile);
    /* Each pattern's predictor. There is a table for each word. */
    void (*predict)(const bc_pattern_run *run, const bc_word_table *tables, float intercept,
                    double *out);
    /* For each variable, the sum of the values where it is marked; and then the sum of them all. */
    void (*sum_marked)(const bc_pattern_run *run, const bc_marked_sum *sum, double *out);
    /* These take any link but the uniform. The first gives the chance of a 1 where the predictor is
       negative, and elsewhere of a 0. */
    void (*link_tails)(bc_noise link, const double *predictor, size_t count, double *out);
    void (*link_densities)(bc_noise link, const double *predictor, size_t count, double *out);
    bc_probe_sums (*probe)(bc_noise link, const bc_probe *probe);
    /* Sets their weights and importances, and returns how many are not negligible. */
    size_t (*weigh_children)(const bc_parents *parents, const bc_children *children, size_t first,
                             size_t end);
    /* Sets the rest, to keep each with the chance min(1, importance / threshold). */
    void (*plan_children)(const bc_children *children, const double *predictor, float threshold,
                          size_t first, size_t end);
    /* Draws the block for every row, and sets the rows' sums. */
    void (*replay)(bc_noise link, const bc_replay_block *block, bc_replay_rows *rows);
    /* Turns the products for the matrix's first `from` rows and columns into those for `to`. */
    void (*grow_product)(const bc_symmetric_product *job, size_t from, size_t to);
    const bc_class_loops *classes;
    const bc_item_loops *items;
    const bc_gibbs_loops *gibbs;
    /* A tile of at most BC_MAX_DIM variables, row by row: as digits between separators, or as bytes
       if the separator is 0. It may write BC_SPELLING_SLACK past the end. */
    void (*spell_tile)(const bc_bits *tile, char separator, char *text);
    /* bc_random_uniform, `count` times. */
    void (*uniforms)(bc_random *random, size_t count, double *out);
    void (*sweep)(bc_sweep *sweep);
    void (*regress)(const bc_regressions *all, const bc_bits *tile, const bc_regressed *out);
    /* bc_add_scaled */
    void (*add_scaled)(double *y, double factor, const double *x, size_t count);
    /* Adds row[a] row[b] to sums[a * stride + b], for each row in turn, where top <= a <= b and
       left <= b < right. It starts on multiples of the unit, and may go on to the next ones. */
    void (*add_products)(const bc_panel *panel, size_t top, size_t left, size_t right,
                         double *sums);
    /* The number of bits set in both a and b, which are whole tiles of a column. */
    uint64_t (*count_common)(const uint64_t *a, const uint64_t *b, size_t words);
    /* Takes `rows` into the neighbours of one row of `own`. */
    void (*find_neighbours)(const bc_packed_rows *own, size_t row, const bc_packed_rows *rows,
                            bc_neighbours *found);
    void (*redraw)(const bc_proposal *proposal, const bc_redraw *job, size_t word, void *scratch);
    /* 1 - R² of each, or -1 if it is collinear. For at most k predictors, `scratch` has room for
       BC_ABREAST bc_triangle(k + 8) numbers. */
    void (*unexplained)(const bc_subsets *subsets, double *scratch, double *shares);
} bc_kernel;

const char *bc_isa_name(bc_isa isa);

/* Whether this build and this processor have it. */
bool bc_isa_available(bc_isa isa);

/* Sets the context's instruction set: the named one, or the best if `name` is NULL or empty. */
bc_status bc_isa_choose(bc_context *context, const char *name);

const bc_kernel *bc_kernel_of(const bc_context *context);

#endif
