/* Drawing from a Gaussian copula, and its moments. */
#include "family/gaussian/gaussian.h"

#include "base/normal.h"
#include "base/pace.h"
#include "target/tetrachoric.h"

/* What rounding may leave unexplained in a matrix that is only just semidefinite. */
static const double LEFT_OVER = 1e-6;

/* A Cholesky factor with pivoting, which also takes singular matrices. It is our own so that its
   pivots, and with them the rows of a seed, do not depend on the machine's LAPACK. */
typedef struct {
    size_t rank;
    size_t *order;    /* the variables, pivots first */
    double *loadings; /* by variable, a row of dim */
    double *variance; /* by variable, what is not yet explained */
} factor;

static double unexplained(const bc_model *model, const factor *root, size_t i, size_t j) {
    const double *rows = root->loadings;
    return bc_gaussian_latent(model, i, j) -
           bc_dot(rows + i * model->dim, rows + j * model->dim, root->rank);
}

static bool add_pivot(const bc_context *context, const bc_model *model, factor *root) {
    size_t best = root->rank;
    for (size_t k = root->rank; k < model->dim; k++)
        best = root->variance[root->order[k]] > root->variance[root->order[best]] ? k : best;
    const size_t pivot = root->order[best];
    if (root->variance[pivot] <= BC_GAUSSIAN_LEAST_VARIANCE)
        return false;
    root->order[best] = root->order[root->rank];
    root->order[root->rank] = pivot;
    const double sd = sqrt(root->variance[pivot]);
#pragma omp parallel for schedule(static) num_threads(context->threads) if (root->rank > 128)
    for (size_t k = root->rank; k < model->dim; k++) {
        const size_t i = root->order[k];
        const double loading = unexplained(model, root, i, pivot) / sd;
        root->loadings[i * model->dim + root->rank] = loading;
        root->variance[i] -= loading * loading;
    }
    root->rank++;
    return true;
}

static bc_status factorise(bc_context *context, const bc_model *model, factor *root) {
    for (size_t i = 0; i < model->dim; i++) {
        if (fabs(bc_gaussian_latent(model, i, i) - 1) > 1e-9)
            return bc_fail(context, BC_BAD_INPUT, "row %zu of latent must end with 1", i + 1);
        root->order[i] = i;
        root->variance[i] = 1;
    }
    while (root->rank < model->dim && add_pivot(context, model, root))
        BC_TRY(bc_progress(context, BC_EVENT_WORK, (double)root->rank, (double)model->dim));
    for (size_t k = root->rank; k < model->dim; k++) {
        BC_TRY(bc_pace(context, (k - root->rank) * (root->rank + BC_COST_PASS)));
        for (size_t l = root->rank; l <= k; l++)
            if (!(fabs(unexplained(model, root, root->order[k], root->order[l])) <= LEFT_OVER))
                return bc_fail(context, BC_BAD_INPUT,
                               "latent is no correlation matrix, since it has a negative "
                               "eigenvalue; fit a target with these latent correlations instead");
    }
    return BC_OK;
}

static void fill_group(const bc_model *model, const factor *root, size_t first,
                       bc_copula_group *group) {
    float *loadings = BC_NEW(model->pool, float, BC_GROUP *(first + BC_GROUP));
    *group = (bc_copula_group){.members = bc_min(BC_GROUP, model->dim - first),
                               .normals = bc_min(first + BC_GROUP, root->rank),
                               .loadings = loadings};
    for (size_t k = 0; loadings != NULL && k < group->members; k++) {
        const size_t i = root->order[first + k];
        group->column[k] = i;
        group->threshold[k] = (float)model->parameter[BC_GAUSSIAN_THRESHOLDS][i];
        for (size_t j = 0; j < group->normals; j++) {
            /* Tiny loadings would only make products subnormal, and slow. */
            const double loading = root->loadings[i * model->dim + j];
            loadings[j * BC_GROUP + k] = fabs(loading) > 1e-20 ? (float)loading : 0;
        }
    }
}

static bc_status prepare(bc_context *context, bc_model *model) {
    const size_t count = bc_divide_up(model->dim, BC_GROUP);
    BC_SCRATCH(pool);
    factor root = {.order = BC_NEW(&pool, size_t, model->dim),
                   .loadings = BC_NEW(&pool, double, model->dim * model->dim),
                   .variance = BC_NEW(&pool, double, model->dim)};
    bc_copula *copula = BC_NEW(model->pool, bc_copula, 1);
    bc_copula_group *groups = BC_NEW(model->pool, bc_copula_group, count);
    BC_TRY(bc_pool_check(context, &pool));
    BC_TRY(bc_pool_check(context, model->pool));
    BC_TRY(factorise(context, model, &root));
    BC_TRY_EACH(context, index, count, BC_GROUP * model->dim * BC_COST_PASS) {
        fill_group(model, &root, index * BC_GROUP, &groups[index]);
    }
    *copula = (bc_copula){root.rank, count, groups};
    model->prepared = copula;
    return bc_pool_check(context, model->pool);
}

static void draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile) {
    kernel->draw_copula(model->prepared, tile);
}

static void set_pair(const bc_model *model, const bc_tetrachoric *series, size_t i, size_t j,
                     bc_moments *result) {
    const double *threshold = model->parameter[BC_GAUSSIAN_THRESHOLDS];
    const double latent = bc_gaussian_latent(model, i, j);
    double corr = 0;
    if (bc_tetrachoric_corr(series, i, j, latent, &corr))
        bc_moments_set_corr(result, i, j, corr);
    else
        bc_moments_set_covariance(result, i, j,
                                  bc_bivariate_covariance(threshold[i], threshold[j], latent));
}

static bc_status moments(bc_context *context, const bc_model *model, bc_moments *result,
                         bool *computed) {
    const double *threshold = model->parameter[BC_GAUSSIAN_THRESHOLDS];
    BC_SCRATCH(pool);
    bc_tetrachoric series;
    for (size_t i = 0; i < model->dim; i++)
        bc_moments_set_mean(result, i, bc_normal_cdf(threshold[i]));
    BC_TRY(bc_tetrachoric_new(context, &pool, result, &series));
    for (size_t i = 0; i < model->dim; i++) {
#pragma omp parallel for schedule(static) num_threads(context->threads) if (i > 64)
        for (size_t j = 0; j < i; j++)
            set_pair(model, &series, i, j, result);
        BC_TRY(bc_progress(context, BC_EVENT_MEASURED, (double)i + 1, (double)model->dim));
    }
    *computed = true;
    return BC_OK;
}

const bc_family bc_family_gaussian = {
    .name = "gaussian",
    .max_dim = BC_MAX_DIM,
    .max_fit_dim = BC_MAX_DIM,
    .parameters = {{"thresholds", BC_SHAPE_VECTOR}, {"latent", BC_SHAPE_TRIANGLE}},
    .mass_is_estimated = true,
    .closed_margins = true,
    .fit = bc_gaussian_fit,
    .prepare = prepare,
    .draw = draw,
    .estimate_mass = bc_gaussian_mass,
    .moments = moments,
    .ones = bc_gaussian_ones,
};
