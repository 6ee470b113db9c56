/* Gibbs sweeps alone stay in one mode, and a target with a strong common factor has an Ising model
   with two, whose shares decide every correlation. A logistic model of the same target has much the
   same modes, and independent rows. So each chain is offered one of those rows between its sweeps,
   and takes it by the rule of Metropolis and Hastings. A rare mode is seldom offered that way, so
   some offers come from the Ising model's own mean-field solutions.

   The offers count as rows too, by bridge sampling (Meng and Wong, 1996). A row's weight is then
   bounded however poor the guide is, and a rare mode is seen in many light rows. */
#include "family/ising/guided.h"

#include <string.h>

#include "base/share.h"
#include "family/conditionals/conditionals.h"
#include "family/ising/patches.h"
#include "family/model.h"

/* A mode then leaves every value some chance. */
static const double MOST_MODE_ODDS = 9;

/* Lighter rows would slow the arithmetic down. */
static const float MOST_LOG_RATIO = 50;

enum { SWEEPS = 2, MOST_BRIDGE_STEPS = 40, MEAN_FIELD_SWEEPS = 12, LOGISTIC_PATTERNS = 1 << 14 };

/* Its steps are not those of the fit that the user is watching. */
static bc_status fit_logistic(bc_context *context, bc_pool *pool, const bc_moments *target,
                              bc_model *logistic) {
    BC_SCRATCH(scratch);
    bc_fit_log log = {.pool = &scratch};
    bc_context quiet = bc_quiet_context(context);
    const bc_fit_options options = {.patterns = LOGISTIC_PATTERNS, .min_step = 0.25};
    BC_TRY(bc_model_new(context, pool, bc_family_find("logistic"), target->dim, logistic));
    const bc_status status = logistic->family->fit(&quiet, target, &options, logistic, &log);
    if (status != BC_OK)
        return bc_fail(context, status, "%s", quiet.message);
    return bc_model_prepare(context, logistic);
}

bc_status bc_guided_new(bc_pool *pool, bc_passes *passes, const bc_axes *axes, size_t count,
                        uint64_t seed, bc_guided *guided) {
    bc_context *context = passes->context;
    const size_t dim = passes->target->dim;
    const bc_key key = bc_key_of(seed, BC_STREAM_CLOUD);
    float *equal = BC_NEW(pool, float, count);
    *guided = (bc_guided){.passes = passes,
                          .axes = axes,
                          .guide.modes = BC_NEW(pool, float, (dim + 1) * BC_GUIDE_MODES),
                          .mode_odds = BC_NEW(pool, float, dim *BC_GUIDE_MODES),
                          .proposals = bc_bits_new(pool, count, dim),
                          .patches = bc_patches_new(pool, dim),
                          .of_target = {bc_bits_new(pool, count, dim), equal},
                          .random = {.key = bc_key_branch(key, 1)},
                          .coefficients = BC_NEW(pool, double, bc_triangle(dim)),
                          .ratios = {BC_NEW(pool, float, count), BC_NEW(pool, float, count)},
                          .weights = {BC_NEW(pool, float, count), BC_NEW(pool, float, count)}};
    BC_TRY(bc_pool_check(context, pool));
    BC_TRY(fit_logistic(context, pool, passes->target, &guided->logistic));
    guided->guide.logistic = guided->logistic.parameter[BC_CONDITIONALS_COEFFICIENTS];
    BC_TRY(
        bc_sampler_new(context, pool, &guided->logistic, bc_key_branch(key, 2), &guided->sampler));
    BC_TRY(bc_network_new(context, pool, dim, &guided->network));
    BC_TRY(bc_chains_new(context, pool, count, dim, bc_key_branch(key, 3), &guided->chains));
    for (size_t row = 0; row < count; row++)
        equal[row] = 1 / (float)count;
    return bc_sampler_fill(context, &guided->sampler, &guided->of_target.rows);
}

bc_status bc_guided_restart(bc_guided *guided) {
    guided->has_offer = false;
    guided->log_constant = 0;
    return bc_sampler_fill(guided->passes->context, &guided->sampler, &guided->chains.states);
}

/* Every variable at its rarer value, or at its commoner; and the ends of the longest axes. */
static bool starts_at_one(const bc_guided *guided, size_t mode, size_t i) {
    const bc_axes *axes = guided->axes;
    const bool is_high = mode < 2 ? guided->passes->target->mean[i] < 0.5
                                  : axes->vectors[(axes->dim - mode / 2) * axes->dim + i] > 0;
    return is_high == (mode % 2 == 0);
}

static void find_mode(const bc_guided *guided, size_t mode, float *odds) {
    const size_t dim = guided->axes->dim;
    double chance[BC_MAX_NETWORK_DIM];
    for (size_t i = 0; i < dim; i++)
        chance[i] = starts_at_one(guided, mode, i);
    for (size_t sweep = 0; sweep < MEAN_FIELD_SWEEPS; sweep++) {
        for (size_t i = 0; i < dim; i++) {
            double field = 0;
            chance[i] = 1;
            for (size_t j = 0; j < dim; j++)
                field += guided->coefficients[bc_pair_place(i, j)] * chance[j];
            odds[i] = (float)bc_clamp(field, -MOST_MODE_ODDS, MOST_MODE_ODDS);
            chance[i] = 1 / (1 + exp(-(double)odds[i]));
        }
    }
}

static void set_mode(const bc_moments *target, const float *odds, float *slopes) {
    double constant = log(BC_MODE_SHARE);
    for (size_t i = 0; i < target->dim; i++) {
        slopes[i] = odds[i] * (float)target->sd[i];
        constant += (double)odds[i] * target->mean[i] - log1p(exp((double)odds[i]));
    }
    slopes[target->dim] = (float)constant;
}

bc_status bc_guided_follow(bc_guided *guided, const double *theta) {
    const bc_moments *target = guided->passes->target;
    memcpy(guided->coefficients, theta, bc_triangle(target->dim) * sizeof *theta);
    bc_coefficients_from_theta(target, guided->coefficients);
    bc_network_set(&guided->network, guided->coefficients);
    for (size_t mode = 0; mode < BC_GUIDE_MODES; mode++) {
        float *odds = guided->mode_odds + mode * target->dim;
        find_mode(guided, mode, odds);
        set_mode(target, odds, guided->guide.modes + mode * (target->dim + 1));
    }
    return bc_patches_learn(guided->passes->context, &guided->network, &guided->chains.states,
                            &guided->patches);
}

/* Modes are dealt to words of chains in turn, from a random place. At the power 0, a sweep draws
   independent variables. */
static void propose_mode(const bc_guided *guided, size_t place, size_t word) {
    const bc_bits *rows = &guided->proposals;
    const size_t mode = (place + word) % (size_t)(1 / BC_MODE_SHARE);
    if (mode >= BC_GUIDE_MODES)
        return;
    const bc_chain_word own = {rows->words + word, rows->stride,
                               bc_key_branch(guided->random.key, 4), word};
    const bc_sweeps sweeps = {
        .first = guided->offers, .count = 1, .base = guided->mode_odds + mode * rows->dim};
    bc_kernel_of(guided->passes->context)->gibbs->sweep(&guided->network, &own, &sweeps);
}

static const bc_bits *rows_of(const bc_guided *guided, size_t kind) {
    return kind == BC_CHAINS ? &guided->chains.states : &guided->proposals;
}

static bc_status find_ratios(bc_guided *guided, const double *theta, size_t kind) {
    const bc_bits *rows = rows_of(guided, kind);
    float *ratios = guided->ratios[kind], *log_probs = guided->weights[kind];
    BC_TRY(bc_pass_energies(guided->passes, theta, rows, ratios));
    BC_TRY(bc_pass_log_probs(guided->passes, &guided->guide, rows, log_probs));
    for (size_t row = 0; row < rows->rows; row++)
        ratios[row] -= log_probs[row];
    return BC_OK;
}

bc_status bc_guided_propose(bc_guided *guided, const double *theta) {
    bc_context *context = guided->passes->context;
    const size_t place = bc_random_below(&guided->random, (size_t)(1 / BC_MODE_SHARE));
    BC_TRY(bc_sampler_fill(context, &guided->sampler, &guided->proposals));
    BC_TRY_SHARE(context, context->threads, word, guided->proposals.rows / 64,
                 16 * bc_sweep_cost(&guided->network), propose_mode(guided, place, word));
    guided->offers++;
    return find_ratios(guided, theta, BC_PROPOSALS);
}

/* Each weight becomes the chance that its row is a chain's. Returns their sum, and that of their
 * variances. */
static double set_weights(const bc_guided *guided, double *variance) {
    double sum = 0;
    *variance = 0;
    for (size_t kind = 0; kind < 2; kind++) {
        for (size_t row = 0; row < guided->proposals.rows; row++) {
            const float against = (float)guided->log_constant - guided->ratios[kind][row];
            const float chance =
                1 / (1 + expf(against < MOST_LOG_RATIO ? against : MOST_LOG_RATIO));
            guided->weights[kind][row] = chance;
            sum += (double)chance;
            *variance += (double)(chance * (1 - chance));
        }
    }
    return sum;
}

/* With the right constant, half of all rows are expected to be chains'. */
static void bridge(bc_guided *guided) {
    const size_t count = guided->proposals.rows;
    double sum = 0, variance = 0, longest = 16, last = 0;
    for (size_t step = 0; step < MOST_BRIDGE_STEPS; step++) {
        sum = set_weights(guided, &variance);
        const double change = (sum - (double)count) / (variance + 1);
        if (fabs(change) < 1e-3)
            break;
        longest *= change * last < 0 ? 0.5 : fabs(change) > longest ? 1.5 : 1;
        guided->log_constant += last = bc_clamp(change, -longest, longest);
    }
    for (size_t kind = 0; kind < 2; kind++)
        for (size_t row = 0; row < count; row++)
            guided->weights[kind][row] /= (float)sum;
}

/* For the 64 chains of a word. */
static void take_proposals(bc_guided *guided, size_t word) {
    const bc_bits *states = &guided->chains.states;
    double uniforms[64];
    uint64_t taken = 0;
    bc_kernel_of(guided->passes->context)->uniforms(&guided->random, 64, uniforms);
    for (size_t k = 0; k < 64; k++) {
        const float gain =
            guided->ratios[BC_PROPOSALS][64 * word + k] - guided->ratios[BC_CHAINS][64 * word + k];
        taken |= (uint64_t)(uniforms[k] < (double)expf(gain)) << k;
    }
    for (size_t i = 0; i < states->dim; i++) {
        uint64_t *own = bc_bits_column(states, i) + word;
        *own ^= (*own ^ bc_bits_column(&guided->proposals, i)[word]) & taken;
    }
}

bc_status bc_guided_move(bc_guided *guided, const double *theta) {
    const size_t count = guided->proposals.rows;
    for (size_t word = 0; word < count / 64 && guided->has_offer; word++)
        take_proposals(guided, word);
    BC_TRY(bc_chains_sweep(guided->passes->context, &guided->network,
                           (bc_sweeps){.count = SWEEPS, .power = 1, .patches = guided->patches},
                           &guided->chains));
    BC_TRY(bc_guided_propose(guided, theta));
    BC_TRY(find_ratios(guided, theta, BC_CHAINS));
    bridge(guided);
    guided->has_offer = true;
    return BC_OK;
}

bc_weighted_rows bc_guided_half(const bc_guided *guided, size_t kind, size_t half) {
    const size_t count = guided->proposals.rows / 2;
    return (bc_weighted_rows){bc_bits_part(rows_of(guided, kind), half * count, count),
                              guided->weights[kind] + half * count};
}
