/* Vectors of any length with one mean and one correlation. Both families are Pólya's urn: each
   value drawn makes the same value likelier. If the urn remembers every draw, all pairs are alike;
   if it remembers only the last, the correlation is rho to the power of the lag. */
#include "family/urns.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "target/bounds.h"

enum { PROBABILITY, RHO };

/* For rho = 1. Times the longest vector, it still fits a float. */
static const double LARGEST_GAIN = 1e30;

static const bool FORGETS = true;

static bool forgets(const bc_model *model) {
    return model->family->variant == &FORGETS;
}

/* The sum of an exchangeable vector varies least when it keeps to two neighbouring counts. */
double bc_urns_least_rho(const bc_family *family, size_t count, double mean) {
    const double dim = (double)count;
    const double fraction = fmod(dim * mean, 1);
    if (mean == 0 || mean == 1 || dim == 1)
        return -1;
    if (family->variant == &FORGETS)
        return -fmin(mean / (1 - mean), (1 - mean) / mean);
    return (fraction * (1 - fraction) / (dim * mean * (1 - mean)) - 1) / (dim - 1);
}

/* A share of the rows is dealt without replacement, from one of those two counts. */
static void add_decks(const bc_model *model, double share, bc_urns *urns) {
    const double dim = (double)model->dim;
    const double expected = dim * model->parameter[PROBABILITY][0];
    const double ones = floor(expected);
    const double more = share * (expected - ones);
    urns->urn[0].share = 1 - share;
    urns->urn[1] = (bc_urn){share - more, bc_logit(share), {dim - ones, ones}, -1};
    urns->urn[2] = (bc_urn){more, bc_logit(more), {dim - ones - 1, ones + 1}, -1};
}

static bc_status prepare(bc_context *context, bc_model *model) {
    const double mean = model->parameter[PROBABILITY][0];
    const double least = bc_urns_least_rho(model->family, model->dim, mean);
    const double given = model->parameter[RHO][0];
    if (mean < 0 || mean > 1)
        return bc_fail(context, BC_BAD_INPUT, "probability is %g; it must lie in [0, 1]", mean);
    if (given < least - BC_BOUND_SLACK || given > 1)
        return bc_fail(context, BC_BAD_INPUT, "rho is %g; here it must lie from %.10g to 1", given,
                       least);
    const double rho = mean == 0 || mean == 1 || model->dim == 1 ? 0 : fmax(given, least);
    const bool dealt = rho < 0 && !forgets(model);
    bc_urns *urns = BC_NEW(model->pool, bc_urns, 1);
    BC_TRY(bc_pool_check(context, model->pool));
    const double gain = dealt ? 0 : fmin(rho / (1 - rho), LARGEST_GAIN);
    *urns = (bc_urns){forgets(model),
                      {{1, INFINITY, {1 - mean, mean}, gain},
                       {.takes_over = -INFINITY},
                       {.takes_over = -INFINITY}}};
    if (dealt)
        add_decks(model, rho / least, urns);
    model->prepared = urns;
    return BC_OK;
}

static void draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    kernel->draw_urns(model->prepared, tile);
}

static double log_mass_from(const bc_model *model, const bc_urn *urn, const uint8_t *pattern) {
    double drawn[2] = {0, 0};
    double sum = log(urn->share);
    for (size_t j = 0; j < model->dim && sum > -INFINITY; j++) {
        const bool one = pattern[j] != 0;
        const double same = fmax(urn->start[one] + urn->gain * drawn[one], 0);
        sum += log(same / (same + fmax(urn->start[!one] + urn->gain * drawn[!one], 0)));
        drawn[one] = forgets(model) ? 1 : drawn[one] + 1;
        drawn[!one] = forgets(model) ? 0 : drawn[!one];
    }
    return sum;
}

static bc_mass mass(const bc_model *model, const uint8_t *pattern, double *scratch) {
    (void)scratch;
    const bc_urns *urns = model->prepared;
    double total = -INFINITY;
    for (size_t k = 0; k < BC_URNS; k++) {
        const double part = log_mass_from(model, &urns->urn[k], pattern);
        if (part > -INFINITY)
            total = fmax(total, part) + log1p(exp(-fabs(total - part)));
    }
    return (bc_mass){.log_prob = total};
}

static bc_status moments(bc_context *context, const bc_model *model, bc_moments *result,
                         bool *computed) {
    const double rho = model->parameter[RHO][0];
    BC_TRY_EACH(context, i, model->dim, model->dim * BC_COST_JUMP) {
        bc_moments_set_mean(result, i, model->parameter[PROBABILITY][0]);
        for (size_t j = 0; j < i; j++)
            bc_moments_set_corr(result, i, j, forgets(model) ? pow(rho, (double)(i - j)) : rho);
    }
    *computed = true;
    return BC_OK;
}

#define URN_FAMILY                                                                                 \
    .max_dim = BC_MAX_LONG_DIM,                                                                    \
    .parameters = {{"probability", BC_SHAPE_NUMBER}, {"rho", BC_SHAPE_NUMBER}},                    \
    .prepare = prepare, .draw = draw, .mass = mass, .moments = moments, .ones = bc_urns_ones

const bc_family bc_family_exchangeable = {.name = "exchangeable", URN_FAMILY};
const bc_family bc_family_markov = {.name = "markov", .variant = &FORGETS, URN_FAMILY};
