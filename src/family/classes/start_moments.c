/* A start from moments alone: a weighted sample of the linear family, softened towards the means by
   random shares. A rare variable needs light classes of its own, so every other row is made to have
   one variable's rarer value, and all are weighted as draws from that mixture (Veach and Guibas).
   O(dim³ + classes dim²). */
#include <cblas.h>

#include "base/linear.h"
#include "base/pace.h"
#include "family/classes/start.h"

/* Keeps the regressions mild where the target is singular. An impossible one needs more. */
static const double FIRST_RIDGE = 0.05;

static const double LEAST_SHARE = 0.4;
static const double MOST_SHARE = 0.9;

/* Predictions are made for so many variables at once. */
enum { BAND = 32 };

typedef struct {
    const bc_moments *target;
    bc_classes *classes;
    double *factor;    /* of the correlations, by Cholesky */
    double *surprises; /* by variable and class: what the earlier values did not predict */
    double *uniform, *share, *rarity; /* by class */
    bc_random random;
} sampler;

static bc_status factorise(bc_context *context, const bc_moments *target, double *factor) {
    bool definite = false;
    double ridge = FIRST_RIDGE;
    while (!definite && isfinite(ridge)) {
        BC_TRY(bc_paced_copy(context, factor, target->corr, target->dim * target->dim));
        for (size_t i = 0; i < target->dim; i++)
            factor[i * target->dim + i] += ridge;
        BC_TRY(bc_paced_cholesky(context, factor, target->dim, &definite));
        ridge *= 4;
    }
    return BC_OK;
}

/* Adds what the variables from `first` to before `i` predict to the `rows` variables from `i` on.
 */
static void predict(const sampler *job, size_t first, size_t i, size_t rows) {
    const size_t dim = job->target->dim;
    const size_t count = job->classes->count;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)count, (int)(i - first),
                1, job->factor + i * dim + first, (int)dim, job->surprises + first * count,
                (int)count, 1, job->surprises + i * count, (int)count);
}

/* Its row of surprises holds the predictions at first. */
static void draw_variable(const sampler *job, size_t i) {
    const size_t dim = job->target->dim;
    const size_t count = job->classes->count;
    const double mean = job->target->mean[i];
    const double sd = job->target->sd[i];
    const bool rarer = mean < 0.5;
    for (size_t k = 0; k < count; k++) {
        double *surprise = job->surprises + i * count + k;
        const double chance = bc_clamp(mean + sd * *surprise, 0, 1);
        const double rare_chance = rarer ? chance : 1 - chance;
        const bool forced = k % 2 == 1 && k * dim / count == i && rare_chance > 0;
        const bool rare = forced || job->uniform[k] < rare_chance;
        const double change = (rare == rarer ? 1 : 0) - mean;
        job->rarity[k] += rare ? 1 / fmax(rare_chance, sd * sd / 4) / (double)dim : 0;
        job->classes->probability[i * count + k] = mean + job->share[k] * change;
        *surprise = (change / sd - *surprise) / job->factor[i * dim + i];
    }
}

static bc_status draw_classes(bc_context *context, sampler *job) {
    const size_t dim = job->target->dim;
    const size_t count = job->classes->count;
    for (size_t k = 0; k < count; k++)
        job->share[k] = LEAST_SHARE + (MOST_SHARE - LEAST_SHARE) * bc_random_uniform(&job->random);
    BC_TRY_EACH(context, i, dim, count * (BC_COST_JUMP + dim / BC_COST_PASS)) {
        if (i % BAND == 0)
            predict(job, 0, i, bc_min(BAND, dim - i));
        else
            predict(job, i - i % BAND, i, 1);
        bc_kernel_of(context)->uniforms(&job->random, count, job->uniform);
        draw_variable(job, i);
    }
    return BC_OK;
}

bc_status bc_classes_from_moments(bc_context *context, bc_pool *pool, const bc_class_target *target,
                                  size_t count, bc_classes *classes) {
    const size_t dim = target->moments.dim;
    BC_SCRATCH(scratch);
    sampler job = {.target = &target->moments,
                   .classes = classes,
                   .factor = BC_NEW(&scratch, double, dim *dim),
                   .surprises = BC_NEW(&scratch, double, dim *count),
                   .uniform = BC_NEW(&scratch, double, count),
                   .share = BC_NEW(&scratch, double, count),
                   .rarity = BC_NEW(&scratch, double, count),
                   .random = bc_random_start(0, BC_STREAM_CLASSES)};
    BC_TRY(bc_pool_check(context, &scratch));
    BC_TRY(bc_classes_new(context, pool, dim, count, classes));
    BC_TRY(factorise(context, job.target, job.factor));
    BC_TRY(draw_classes(context, &job));
    for (size_t k = 0; k < count; k++)
        classes->weight[k] = 1 / (1 + job.rarity[k]);
    cblas_dscal((int)count, 1 / bc_sum(classes->weight, count), classes->weight, 1);
    return BC_OK;
}
