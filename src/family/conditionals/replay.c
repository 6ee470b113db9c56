/* Estimates a conditionals model's moments from its coefficients alone, on random numbers that no
   fit has seen. A run starts from one empty pattern, and adds the variables in turn. A pattern that
   matters enough keeps both values, and a lighter one draws (splitting and Russian roulette; Kahn
   and Harris, 1951). So the likeliest patterns are summed exactly, and none is held twice.

   Three more things give it far less noise than counting has. Rare values make a pattern matter
   more. A variable's chance stands in for its 0 or 1. And only what its linear regression leaves of
   that chance is summed, since the rest follows from the moments of the variables before it. The
   target suggests those regressions, but any would leave a run unbiased. A run costs
   O(rows dim² + dim³). */
#include <string.h>

#include "base/share.h"
#include "family/conditionals/conditionals.h"
#include "family/conditionals/known.h"

/* A run is worth so many rows. While it has room, no pattern that it keeps by chance weighs more
   than one of them. */
enum { ROWS = 4096, MOST_ROWS = 4 * ROWS, ROOM = BC_REPLAY_ROOM, MEMBERS = BC_REPLAY_MEMBERS };

/* The runs that go side by side share so many bytes for their matrices. */
static const size_t MOST_BYTES = (size_t)1 << 28;

/* Single precision serves for no larger coefficients. */
static const double LARGEST_ROW = 16384;

/* A row's leverage starts at 1, and a mark adds the square of its standard score, over this times
   the number of variables. From 0.6 to 1.5 gave about the least noise for the work, on the targets
   of scripts/bench/hard.lua. */
static const double FIRST_LEVERAGE = 1;

/* After the first runs, what a mark adds may change by this factor. */
static const double MOST_REFOCUS = 3;

typedef struct {
    bc_replay_rows rows;
    uint32_t *counts;    /* by row, of its ones */
    double *off;         /* by variable: the mean of its standardised mark */
    double *ones;        /* the chance of each number of them */
    float *excess;       /* a square, whose lower half is used */
    bc_members *carried; /* that times each member's slopes */
} run;

typedef struct {
    const bc_model *model;
    bc_moments marks; /* the target, as that of the marks in the model's order */
    double *signs;
    bc_replay_block *blocks;
    bc_members **slopes; /* by block: those of its controls, between standardised marks */
    float *gaps;         /* a triangle: what they would leave of the target's correlations */
    double *excess;      /* a finished run's, by variable */
    double rows;         /* in each run */
    bool is_refocused;
    size_t abreast;
    run *runs;
} replay;

static bool is_within_precision(const bc_model *model, const bc_moments *target) {
    for (size_t k = 0; k < model->dim; k++)
        if (target->sd[k] < BC_LEAST_REPLAYED_SD ||
            bc_total_magnitude(bc_conditionals_row(model, k), k + 1) > LARGEST_ROW)
            return false;
    return model->lists == NULL;
}

static bc_status find_marks(bc_context *context, bc_pool *pool, const bc_moments *target,
                            replay *job) {
    BC_TRY(bc_moments_new(context, pool, target->dim, &job->marks));
    BC_TRY_EACH(context, k, target->dim, target->dim * BC_COST_JUMP) {
        const size_t i = bc_conditionals_variable(job->model, k);
        job->signs[k] = target->mean[i] > 0.5 ? -1 : 1;
        bc_moments_set_mean(&job->marks, k, fmin(target->mean[i], 1 - target->mean[i]));
        for (size_t l = 0; l < k; l++) {
            const double corr = bc_moments_corr(target, i, bc_conditionals_variable(job->model, l));
            bc_moments_set_corr(&job->marks, k, l, job->signs[k] * job->signs[l] * corr);
        }
    }
    return BC_OK;
}

/* Variable k's control is its linear regression under the target. `room` is for 2 dim numbers. */
static void lay_out_control(const replay *job, bc_known *known, size_t k, double *room) {
    const bc_moments *marks = &job->marks;
    const double *corr = marks->corr + k * marks->dim;
    bc_linear_members *control = &job->blocks[k / MEMBERS].function[BC_REPLAY_CONTROL];
    double *slopes = room, *gaps = room + marks->dim, intercept = marks->mean[k];
    bc_known_regress(known, corr, slopes);
    memcpy(gaps, corr, k * sizeof *corr);
    bc_known_subtract_product(known, slopes, gaps);
    bc_known_add(known, corr, false);
    for (size_t j = 0; j < k; j++) {
        const double slope = slopes[j] * marks->sd[k] / marks->sd[j];
        job->slopes[k / MEMBERS][j].of[k % MEMBERS] = (float)slopes[j];
        job->gaps[bc_triangle(k) + j] = (float)gaps[j];
        control->slopes[j].of[k % MEMBERS] = (float)slope;
        intercept -= slope * marks->mean[j];
    }
    control->intercept.of[k % MEMBERS] = (float)intercept;
}

static void lay_out_member(const replay *job, size_t k) {
    const double *row = bc_conditionals_row(job->model, k);
    bc_replay_block *block = &job->blocks[k / MEMBERS];
    bc_linear_members *predictor = &block->function[BC_REPLAY_PREDICTOR];
    const size_t member = k % MEMBERS;
    double intercept = row[k];
    for (size_t j = 0; j < k; j++) {
        predictor->slopes[j].of[member] = (float)(job->signs[j] * row[j]);
        intercept += job->signs[j] < 0 ? row[j] : 0;
    }
    predictor->intercept.of[member] = (float)intercept;
    block->sign.of[member] = (float)job->signs[k];
    const double lift = (1 - 2 * job->marks.mean[k]) / bc_square(job->marks.sd[k]);
    block->lift.of[member] = (float)(lift / (FIRST_LEVERAGE * (double)job->model->dim));
}

static bc_status lay_out(bc_context *context, bc_pool *pool, const replay *job) {
    const size_t dim = job->model->dim;
    for (size_t index = 0; index < bc_divide_up(dim, MEMBERS); index++) {
        job->blocks[index].index = index;
        job->blocks[index].members = bc_min(MEMBERS, dim - MEMBERS * index);
        job->slopes[index] = BC_NEW(pool, bc_members, MEMBERS * (index + 1));
        for (size_t which = 0; which < BC_REPLAY_FUNCTIONS; which++)
            job->blocks[index].function[which].slopes =
                BC_NEW(pool, bc_members, MEMBERS * (index + 1));
    }
    BC_TRY(bc_pool_check(context, pool));
    BC_SCRATCH(scratch);
    double *room = BC_NEW(&scratch, double, 2 * dim);
    bc_known known;
    BC_TRY(bc_known_new(context, &scratch, dim, BC_CONTROL_RIDGE, &known));
    BC_TRY_EACH(context, k, dim, dim * (dim / 4 + BC_COST_JUMP)) {
        lay_out_member(job, k);
        lay_out_control(job, &known, k, room);
    }
    return BC_OK;
}

static run new_run(bc_pool *pool, size_t dim) {
    return (run){.rows = {.marks = BC_NEW(pool, uint32_t, bc_divide_up(dim, 32) * ROOM),
                          .importance = BC_NEW(pool, float, ROOM),
                          .leverage = BC_NEW(pool, float, ROOM),
                          .room = {BC_NEW(pool, bc_members, ROOM), BC_NEW(pool, bc_members, ROOM)},
                          .marked = BC_NEW(pool, bc_members, dim + MEMBERS)},
                 .counts = BC_NEW(pool, uint32_t, ROOM),
                 .off = BC_NEW(pool, double, dim),
                 .ones = BC_NEW(pool, double, dim + 1),
                 .excess = BC_NEW(pool, float, dim *dim),
                 .carried = BC_NEW(pool, bc_members, dim)};
}

static bc_status set_up(bc_context *context, const bc_model *model, bc_runs *runs) {
    bc_pool *pool = runs->pool;
    const size_t dim = model->dim, room = bc_max(MOST_BYTES / (dim * dim * sizeof(float)), 1);
    const size_t abreast = bc_min(bc_max((size_t)context->threads, 1), room);
    replay *job = BC_NEW(pool, replay, 1);
    BC_TRY(bc_pool_check(context, pool));
    *job = (replay){.model = model,
                    .rows = ROWS,
                    .signs = BC_NEW(pool, double, dim),
                    .blocks = BC_NEW(pool, bc_replay_block, bc_divide_up(dim, MEMBERS)),
                    .slopes = BC_NEW(pool, bc_members *, bc_divide_up(dim, MEMBERS)),
                    .gaps = BC_NEW(pool, float, bc_triangle(dim)),
                    .excess = BC_NEW(pool, double, bc_triangle(dim)),
                    .abreast = abreast,
                    .runs = BC_NEW(pool, run, abreast)};
    BC_TRY(find_marks(context, pool, runs->target, job));
    for (size_t r = 0; r < abreast; r++)
        job->runs[r] = new_run(pool, dim);
    runs->own = job;
    return lay_out(context, pool, job);
}

/* The control carries the errors of the earlier moments into the new ones. */
static void add_moments(const replay *job, const run *one, size_t k) {
    const bc_moments *marks = &job->marks;
    const bc_members *slopes = job->slopes[k / MEMBERS];
    const float *gaps = job->gaps + bc_triangle(k);
    const double total = (double)one->rows.total.of[k % MEMBERS] / job->rows;
    float *row = one->excess + k * marks->dim;
    double off = total / marks->sd[k];
    for (size_t j = 0; j < k; j++) {
        const double centred =
            (double)one->rows.marked[j].of[k % MEMBERS] / job->rows - marks->mean[j] * total;
        row[j] = one->carried[j].of[k % MEMBERS] - gaps[j] +
                 (float)(centred / (marks->sd[j] * marks->sd[k]));
        off += (double)slopes[j].of[k % MEMBERS] * one->off[j];
    }
    one->off[k] = off;
    row[k] = (float)(off * (1 - 2 * marks->mean[k]) / marks->sd[k]);
}

/* Unlike the compiler's own, this goes into vectors. */
static inline uint32_t ones_in(uint32_t word) {
    word -= word >> 1 & 0x55555555U;
    word = (word & 0x33333333U) + (word >> 2 & 0x33333333U);
    word = (word + (word >> 4)) & 0x0F0F0F0FU;
    word += word >> 8;
    return (word + (word >> 16)) & 0x3FU;
}

static void count_ones(const replay *job, const run *one) {
    const size_t dim = job->model->dim;
    const bc_replay_rows *rows = &one->rows;
    uint32_t *counts = one->counts;
    memset(counts, 0, rows->count * sizeof *counts);
    for (size_t first = 0; first < dim; first += 32) {
        const uint32_t *marks = rows->marks + first / 32 * ROOM;
        uint32_t flipped = 0;
        for (size_t k = first; k < bc_min(first + 32, dim); k++)
            flipped |= (uint32_t)(job->signs[k] < 0) << k % 32;
#pragma omp simd
        for (size_t n = 0; n < rows->count; n++)
            counts[n] += ones_in(marks[n] ^ flipped);
    }
    memset(one->ones, 0, (dim + 1) * sizeof *one->ones);
    for (size_t n = 0; n < rows->count; n++)
        one->ones[counts[n]] += (double)(rows->importance[n] / rows->leverage[n]) / job->rows;
}

static void add_block(const bc_kernel *kernel, const replay *job, run *one, size_t index) {
    const size_t first = MEMBERS * index;
    const bc_symmetric_product carrying = {one->excess, job->model->dim, job->slopes[index],
                                           one->carried};
    kernel->replay(bc_conditionals_link(job->model)->noise, &job->blocks[index], &one->rows);
    for (size_t k = first; k < first + job->blocks[index].members; k++) {
        kernel->grow_product(&carrying, k == first ? 0 : k - 1, k);
        add_moments(job, one, k);
    }
}

static void advance(const bc_kernel *kernel, const replay *job, run *one, bc_batch blocks) {
    for (size_t index = blocks.first; index < blocks.end; index++)
        add_block(kernel, job, one, index);
    if (blocks.end == blocks.count)
        count_ones(job, one);
}

static void begin(const replay *job, bc_key key, bc_replay_rows *rows) {
    rows->key = key;
    rows->count = 1;
    rows->importance[0] = (float)job->rows;
    rows->leverage[0] = 1;
}

static void hand_in(const replay *job, const run *one, bc_runs *runs) {
    const size_t dim = job->model->dim;
    for (size_t k = 0; k < dim; k++) {
        const size_t i = bc_conditionals_variable(job->model, k);
        for (size_t l = 0; l < k; l++) {
            const size_t j = bc_conditionals_variable(job->model, l);
            job->excess[bc_triangle(bc_max(i, j)) + bc_min(i, j)] =
                job->signs[k] * job->signs[l] * (double)one->excess[k * dim + l];
        }
        job->excess[bc_triangle(i) + i] = job->signs[k] * one->off[k];
    }
    bc_runs_add(runs, job->excess, one->ones);
}

/* A run's random numbers go by its number, whatever the threads. */
static bc_status run_abreast(bc_context *context, const bc_runs *runs, size_t first, size_t count) {
    const replay *job = runs->own;
    const size_t dim = job->model->dim;
    const bc_key key = bc_key_of(runs->seed, BC_STREAM_REPLAY);
    for (size_t r = 0; r < count; r++)
        begin(job, bc_key_branch(key, (uint32_t)(first + r)), &job->runs[r].rows);
    BC_TRY_BATCHES(context, blocks, bc_divide_up(dim, MEMBERS),
                   (size_t)job->rows * (16 + dim / 12) + dim * dim / 4) {
        BC_SHARE((int)count, r, 0, count,
                 advance(bc_kernel_of(context), job, &job->runs[r], blocks));
    }
    return BC_OK;
}

static bc_status add_abreast(bc_context *context, size_t count, bc_runs *runs) {
    const replay *job = runs->own;
    BC_TRY(run_abreast(context, runs, 1 + runs->count, count));
    BC_TRY_EACH(context, r, count, job->model->dim * job->model->dim * 2) {
        hand_in(job, &job->runs[r], runs);
    }
    return BC_OK;
}

/* The more patterns are summed exactly, the fewer a run has, and the more it gains from being
   larger. A trial shows how much is saved. */
static bc_status choose_rows(bc_context *context, replay *job, bc_runs *runs) {
    double unsaved = ROWS;
    for (size_t k = 0; k < job->model->dim; k++)
        unsaved +=
            ROWS * job->marks.mean[k] * (double)job->blocks[k / MEMBERS].lift.of[k % MEMBERS];
    BC_TRY(run_abreast(context, runs, 0, 1));
    const double multiple = round(bc_square(unsaved / (double)job->runs[0].rows.count));
    job->rows = bc_clamp(multiple * ROWS, ROWS, MOST_ROWS);
    runs->rows = (size_t)job->rows;
    return BC_OK;
}

/* A pair's noise comes mostly from the rows in which its earlier variable is marked. So variables
   with noisier pairs get more of the rows from now on, and the others fewer. */
static bc_status refocus(bc_context *context, replay *job, const bc_runs *runs) {
    const size_t dim = job->model->dim;
    double worst[BC_MAX_DIM] = {0};
    BC_TRY_EACH(context, l, dim, dim * BC_COST_JUMP) {
        const size_t j = bc_conditionals_variable(job->model, l);
        for (size_t k = l; k < dim; k++) {
            const size_t i = bc_conditionals_variable(job->model, k);
            worst[l] = fmax(worst[l], bc_square(bc_runs_error(runs, bc_max(i, j), bc_min(i, j))));
        }
    }
    const double average = bc_sum(worst, dim) / (double)dim;
    for (size_t l = 0; l < dim && average > 0; l++)
        job->blocks[l / MEMBERS].lift.of[l % MEMBERS] *=
            (float)bc_clamp(worst[l] / average, 1 / MOST_REFOCUS, MOST_REFOCUS);
    job->is_refocused = true;
    return BC_OK;
}

bc_status bc_conditionals_replay(bc_context *context, const bc_model *model, size_t count,
                                 bc_runs *runs) {
    if (!is_within_precision(model, runs->target))
        return BC_OK;
    if (runs->own == NULL) {
        BC_TRY(set_up(context, model, runs));
        BC_TRY(choose_rows(context, runs->own, runs));
    }
    replay *job = runs->own;
    if (runs->count > 0 && !job->is_refocused)
        BC_TRY(refocus(context, job, runs));
    while (runs->count < count) {
        BC_TRY(add_abreast(context, bc_min(job->abreast, count - runs->count), runs));
        BC_TRY(bc_progress(context, BC_EVENT_MEASURED, (double)(runs->count * runs->rows),
                           (double)(count * runs->rows)));
    }
    return BC_OK;
}
