/* The Gaussian copula in which every latent correlation is rho (Vasicek's model of a loan book).
   Variable i is 1 when √rho Z + √(1 - rho) E_i is below its threshold, so a row costs O(dim). */
#include "family/long/factor.h"

#include "base/normal.h"
#include "base/pace.h"
#include "target/scales.h"

static bc_status prepare(bc_context *context, bc_model *model) {
    const double rho = model->parameter[BC_FACTOR_RHO][0];
    if (rho < 0 || rho > 1)
        return bc_fail(context, BC_BAD_INPUT, "rho is %g; here it must lie from 0 to 1", rho);
    bc_one_factor *factor = BC_NEW(model->pool, bc_one_factor, 1);
    float *thresholds = BC_NEW(model->pool, float, model->dim);
    BC_TRY(bc_pool_check(context, model->pool));
    BC_TRY_EACH(context, i, model->dim, 2 * BC_COST_MATH) {
        thresholds[i] = (float)bc_normal_quantile(model->parameter[BC_FACTOR_MEANS][i]);
    }
    *factor = (bc_one_factor){thresholds, (float)sqrt(rho), (float)sqrt(1 - rho)};
    model->prepared = factor;
    return BC_OK;
}

static void draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    kernel->draw_factor(model->prepared, tile);
}

static bc_status moments(bc_context *context, const bc_model *model, bc_moments *result,
                         bool *computed) {
    const double *mean = model->parameter[BC_FACTOR_MEANS];
    BC_TRY_EACH(context, i, model->dim, model->dim * 100 * BC_COST_MATH) {
        bc_moments_set_mean(result, i, mean[i]);
        for (size_t j = 0; j < i; j++) {
            bc_pair pair;
            bc_moments_set_corr(result, i, j,
                                bc_pair_set(&pair, mean[i], mean[j], BC_SCALE_LATENT,
                                            model->parameter[BC_FACTOR_RHO][0]));
        }
    }
    *computed = true;
    return BC_OK;
}

const bc_family bc_family_factor = {
    .name = "factor",
    .max_dim = BC_MAX_LONG_DIM,
    .parameters = {{"means", BC_SHAPE_MEANS}, {"rho", BC_SHAPE_NUMBER}},
    .prepare = prepare,
    .draw = draw,
    .moments = moments,
    .ones = bc_factor_ones,
};
