#include "mcmc/diagnostics.h"

#include <gsl/gsl_sort_double.h>

#include "base/numbers.h"
#include "base/pace.h"

double bc_lagged_moment(const bc_bits *states, size_t i, size_t j, size_t lag) {
    const uint64_t *later = bc_bits_column(states, i) + lag / 64;
    const uint64_t *earlier = bc_bits_column(states, j);
    const size_t words = bc_divide_up(states->rows, 64) - lag / 64;
    uint64_t count = 0;
    for (size_t w = 0; w < words; w++) {
        const uint64_t carried =
            lag % 64 > 0 && w + 1 < words ? later[w + 1] << (64 - lag % 64) : 0;
        count += (uint64_t)__builtin_popcountll((later[w] >> lag % 64 | carried) & earlier[w]);
    }
    return (double)count / (double)(states->rows - lag);
}

static double ones_among_first(const bc_bits *states, size_t variable, size_t rows) {
    const uint64_t *column = bc_bits_column(states, variable);
    uint64_t count = 0;
    for (size_t w = 0; w < rows / 64; w++)
        count += (uint64_t)__builtin_popcountll(column[w]);
    for (size_t row = rows / 64 * 64; row < rows; row++)
        count += bc_bits_get(states, row, variable);
    return (double)count;
}

/* The mean product of deviations, over all the steps. */
static double autocovariance(const bc_bits *states, size_t variable, double mean, size_t lag) {
    const double rows = (double)states->rows;
    const double pairs = rows - (double)lag;
    const double ends = ones_among_first(states, variable, states->rows - lag) + mean * rows -
                        ones_among_first(states, variable, lag);
    return (pairs * (bc_lagged_moment(states, variable, variable, lag) + mean * mean) -
            mean * ends) /
           rows;
}

/* The halves, as the two columns of a run half as long. An odd run loses its middle step. */
static void split(const bc_bits *states, size_t variable, bc_bits *halves) {
    for (size_t half = 0; half < 2; half++) {
        const size_t first = half * (states->rows - halves->rows);
        for (size_t row = 0; row < halves->rows; row++)
            bc_bits_column(halves, half)[row / 64] |=
                (uint64_t)bc_bits_get(states, first + row, variable) << row % 64;
    }
}

/* The sum of the autocovariances at all lags. What the halves' means differ by never decays, so
   `lasting` is added at each. */
static bc_status sum_over_lags(bc_context *context, const bc_bits *halves, const double *means,
                               double lasting, double *sum) {
    double last = INFINITY;
    /* Far out the sequence is smooth, so one pair of lags stands for several. */
    for (size_t lag = 0, span = 1; lag + 1 < halves->rows; lag += 2 * span, span = 1 + lag / 128) {
        double pair = 2 * lasting;
        for (size_t k = 0; k < 4; k++)
            pair += autocovariance(halves, k / 2, means[k / 2], lag + k % 2) / 2;
        last = fmin(last, pair);
        if (last <= 0)
            break;
        *sum += 2 * (double)span * last;
        BC_TRY(bc_pace(context, halves->rows / 4));
    }
    return BC_OK;
}

bc_status bc_split_mixing(bc_context *context, const bc_bits *states, size_t variable,
                          bc_mixing *mixing) {
    *mixing = (bc_mixing){.size = 1, .rhat = 1};
    if (states->rows < 4)
        return BC_OK;
    BC_SCRATCH(pool);
    bc_bits halves = bc_bits_new(&pool, states->rows / 2, 2);
    BC_TRY(bc_pool_check(context, &pool));
    split(states, variable, &halves);
    BC_TRY(bc_pace(context, states->rows));
    const double length = (double)halves.rows;
    const double means[] = {bc_lagged_moment(&halves, 0, 0, 0), bc_lagged_moment(&halves, 1, 1, 0)};
    const double within = (means[0] * (1 - means[0]) + means[1] * (1 - means[1])) / 2;
    const double between = (means[0] - means[1]) * (means[0] - means[1]) / 2;
    const double variance = within + between;
    if (variance == 0)
        return BC_OK;
    double sum = 2 * within / (length - 1) - variance; /* lag 0 is the variance itself */
    BC_TRY(sum_over_lags(context, &halves, means, between - within / (length - 1), &sum));
    /* A chain that alternates can give a sum near 0, and no honest size that large. */
    const double rows = 2 * length;
    mixing->size = bc_clamp(rows * variance / fmax(sum, 0), 1, rows * fmax(1, log10(rows)));
    mixing->rhat = sqrt(variance / fmax(within * length / (length - 1), 1 / rows));
    return BC_OK;
}

/* Sums over the patterns passed so far, under the target. */
typedef struct {
    size_t dim;
    double total;
    double ones[BC_MAX_TABLE_DIM];
} passed;

/* Between a pattern x and one y of larger target / proposal, the chain's flow each way is
   target(x) proposal(y). The lagged moments are the target's, less the sum of that flow times
   (y_i - x_i)(y_j - x_j). Here are one pattern's terms, as y for all before it and as x after. */
static void add_terms(const passed *before, size_t pattern, double target, double proposal,
                      double proposal_after, double *lagged) {
    const double both = target * (1 - proposal_after) - proposal * before->total;
    for (size_t i = 0; i < before->dim; i++) {
        for (size_t j = 0; (pattern >> i & 1) != 0 && j < before->dim; j++) {
            lagged[i * before->dim + j] +=
                proposal * before->ones[j] + ((pattern >> j & 1) != 0 ? both : 0);
            lagged[j * before->dim + i] += proposal * before->ones[j];
        }
    }
}

typedef struct {
    const double *values;
    size_t count;
    size_t *order;
} ranking;

static void rank(void *client) {
    const ranking *job = client;
    gsl_sort_index(job->order, job->values, 1, job->count);
}

static bc_status sort_index(bc_context *context, ranking job) {
    enum { QUICK_COUNT = 1 << 18 };
    const bc_result results[] = {{job.order, job.count * sizeof *job.order}, {0}};
    if (job.count > QUICK_COUNT)
        return bc_offload(context, rank, &job, results);
    rank(&job);
    return BC_OK;
}

bc_status bc_exact_step(bc_context *context, const bc_distribution *target,
                        const bc_distribution *proposal, double *lagged, double *acceptance) {
    const size_t size = bc_distribution_size(target);
    BC_SCRATCH(pool);
    double *ratio = BC_NEW(&pool, double, size);
    size_t *order = BC_NEW(&pool, size_t, size);
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY_EACH(context, x, size, BC_COST_PASS) {
        ratio[x] =
            target->probability[x] > 0 ? target->probability[x] / proposal->probability[x] : 0;
    }
    BC_TRY(sort_index(context, (ranking){ratio, size, order}));
    passed before = {.dim = target->dim};
    double proposal_after = 1;
    *acceptance = 0;
    for (size_t k = 0; k < size; k++) {
        const double own = target->probability[order[k]];
        const double offered = proposal->probability[order[k]];
        proposal_after -= offered;
        add_terms(&before, order[k], own, offered, proposal_after, lagged);
        *acceptance += offered * (own + 2 * before.total);
        before.total += own;
        for (size_t j = 0; j < before.dim; j++)
            before.ones[j] += (order[k] >> j & 1) != 0 ? own : 0;
        if (k % 16384 == 0)
            BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)k, (double)size));
    }
    return BC_OK;
}
