/* The number of ones under a Gaussian copula with one factor, in which each latent correlation is
   a product of two loadings. Given the factor the variables are independent coins, so the answer
   is one integral. The trapezoid rule does it to rounding, since its step is chosen below the width
   of the narrowest bump that the loadings allow. */
#include "family/ones.h"

#include "base/normal.h"
#include "base/pace.h"
#include "family/gaussian/gaussian.h"

static const double ROUNDING = 1e-9;

/* The factor lies further out than this with chance 1e-23. */
static const double REACH = 10;

/* Nodes times variables. */
static const double MOST_WORK = 2e7;

/* The variable that is most correlated with the rest, and its loading. */
static bc_status find_anchor(bc_context *context, const bc_model *model, size_t *anchor,
                             double *loading) {
    size_t partner = 0;
    double pair = 0;
    BC_TRY_EACH(context, i, model->dim, model->dim) {
        for (size_t j = 0; j < i; j++) {
            if (fabs(bc_gaussian_latent(model, i, j)) > fabs(pair)) {
                pair = bc_gaussian_latent(model, i, j);
                *anchor = i;
                partner = j;
            }
        }
    }
    double square = fabs(pair);
    double strongest = 0;
    for (size_t k = 0; k < model->dim; k++) {
        const double link = bc_gaussian_latent(model, partner, k);
        if (k != *anchor && k != partner && fabs(link) > strongest) {
            strongest = fabs(link);
            square = pair * bc_gaussian_latent(model, *anchor, k) / link;
        }
    }
    *loading = sqrt(fmax(square, 0));
    return BC_OK;
}

static bc_status find_loadings(bc_context *context, const bc_model *model, double *loadings,
                               bool *found) {
    size_t anchor = 0;
    double own = 0;
    BC_TRY(find_anchor(context, model, &anchor, &own));
    for (size_t i = 0; i < model->dim && own > 0; i++)
        loadings[i] = i == anchor ? own : bc_gaussian_latent(model, i, anchor) / own;
    *found = bc_largest_magnitude(loadings, model->dim) < 1;
    BC_TRY_EACH(context, i, model->dim, model->dim) {
        for (size_t j = 0; j < i && *found; j++)
            *found = fabs(bc_gaussian_latent(model, i, j) - loadings[i] * loadings[j]) <= ROUNDING;
    }
    return BC_OK;
}

bc_status bc_gaussian_ones(bc_context *context, const bc_model *model, double *chances,
                           bool *computed) {
    BC_SCRATCH(pool);
    bc_coins coins;
    double *loadings = BC_NEW(&pool, double, model->dim);
    BC_TRY(bc_coins_new(context, &pool, model->dim, &coins));
    BC_TRY(find_loadings(context, model, loadings, computed));
    double curvature = 1;
    for (size_t i = 0; i < model->dim && *computed; i++)
        curvature += bc_square(loadings[i]) / (1 - bc_square(loadings[i]));
    const double step = 0.6 / sqrt(curvature);
    *computed = *computed && 2 * REACH / step * (double)model->dim <= MOST_WORK;
    const long last = *computed ? lround(REACH / step) : -1;
    coins.count = model->dim;
    for (long node = -last; node <= last; node++) {
        const double factor = (double)node * step;
        for (size_t i = 0; i < model->dim; i++)
            coins.heads[i] =
                bc_normal_cdf((model->parameter[BC_GAUSSIAN_THRESHOLDS][i] - loadings[i] * factor) /
                              sqrt(1 - bc_square(loadings[i])));
        BC_TRY(bc_coins_add(context, &coins, step * bc_normal_density(factor), chances));
    }
    return BC_OK;
}
