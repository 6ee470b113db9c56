/* Pearson's tetrachoric series: a pair's correlation is Σ a_n b_n ρⁿ, where ρ is the latent one and
   a and b are the two standardised variables' coefficients in the Hermite polynomials. Their
   squares sum to 1, so stopping after n terms leaves out less than |ρ|ⁿ⁺¹. A pair then costs a few
   dozen products, where its integral costs hundreds of exponentials. It is no use near ρ = ±1, and
   its error is absolute, which does not do for very rare variables. */
#include "target/tetrachoric.h"

#include "base/normal.h"
#include "base/pace.h"
#include "target/scales.h"

enum { LEAST_DIM = 65, TERMS = BC_TETRACHORIC_TERMS, MOST_STEPS = 12 };

/* To the power of TERMS, this is below the accuracy. */
static const double LARGEST_LATENT = 0.85;
static const double ACCURACY = 2e-16;

static const double LEAST_SD = 0.01;

/* Where the correlation moves less than this with ρ, its rounding would decide ρ. */
static const double LEAST_SLOPE = 1e-3;

void bc_tetrachoric_terms(double mean, double *terms) {
    const double sd = sqrt(mean * (1 - mean));
    const double threshold = bc_normal_quantile(mean);
    double before = 0;
    double hermite = bc_normal_density(threshold) / sd;
    for (size_t n = 0; n < TERMS; n++) {
        const double root = sqrt((double)n + 1);
        const double next = (threshold * hermite - sqrt((double)n) * before) / root;
        terms[n] = hermite / root;
        before = hermite;
        hermite = next;
    }
}

bc_status bc_tetrachoric_new(bc_context *context, bc_pool *pool, const bc_moments *moments,
                             bc_tetrachoric *series) {
    *series = (bc_tetrachoric){.moments = moments};
    if (moments->dim < LEAST_DIM)
        return BC_OK;
    series->terms = BC_NEW(pool, double, moments->dim *TERMS);
    BC_TRY(bc_pool_check(context, pool));
    BC_TRY_EACH(context, i, moments->dim, TERMS * BC_COST_MATH) {
        if (moments->sd[i] >= LEAST_SD)
            bc_tetrachoric_terms(moments->mean[i], series->terms + i * TERMS);
    }
    return BC_OK;
}

static bool serves(const bc_tetrachoric *series, size_t i, size_t j, double latent) {
    return series->terms != NULL && fabs(latent) <= LARGEST_LATENT &&
           series->moments->sd[i] >= LEAST_SD && series->moments->sd[j] >= LEAST_SD;
}

/* Four terms at a time, so that each need not wait for the last one's power. */
static double add_up(const bc_tetrachoric *series, size_t i, size_t j, double latent,
                     double *slope) {
    typedef double two __attribute__((vector_size(16)));
    const two *a = (const two *)(series->terms + i * TERMS);
    const two *b = (const two *)(series->terms + j * TERMS);
    const double square = latent * latent;
    two power[2] = {{1, latent}, {square, square * latent}};
    two order = {1, 2};
    two sum = {0};
    two rate = {0};
    for (size_t n = 0; n < TERMS / 2 && power[0][0] > ACCURACY; n += 2, order += 4) {
        const two first = a[n] * b[n] * power[0];
        const two second = a[n + 1] * b[n + 1] * power[1];
        sum += first + second;
        rate += first * order + second * (order + 2);
        power[0] *= square * square;
        power[1] *= square * square;
    }
    *slope = rate[0] + rate[1];
    return (sum[0] + sum[1]) * latent;
}

/* The first three terms of the inverse series; or 0, if those do not fall off. */
static double first_guess(const bc_tetrachoric *series, size_t i, size_t j, double corr) {
    const double *a = series->terms + i * TERMS;
    const double *b = series->terms + j * TERMS;
    const double inverse = 1 / (a[0] * b[0]);
    const double x = corr * inverse;
    const double second = a[1] * b[1] * inverse * x;
    const double third = 2 * second * second - a[2] * b[2] * inverse * x * x;
    return fabs(x) < 0.6 && fabs(second) + fabs(third) < 0.4 ? x * (1 - second + third) : 0;
}

bool bc_tetrachoric_corr(const bc_tetrachoric *series, size_t i, size_t j, double latent,
                         double *corr) {
    double slope = 0;
    if (!serves(series, i, j, latent))
        return false;
    *corr = add_up(series, i, j, latent, &slope);
    return true;
}

/* Newton's method. A step that would leave the series' range is cut short. */
double bc_tetrachoric_latent(const bc_tetrachoric *series, size_t i, size_t j) {
    const double wanted = bc_moments_corr(series->moments, i, j);
    double latent = serves(series, i, j, 0) ? first_guess(series, i, j, wanted) : 0;
    for (int step = 0; step < MOST_STEPS && serves(series, i, j, latent); step++) {
        double slope = 0;
        const double excess = add_up(series, i, j, latent, &slope) - wanted;
        if (slope < LEAST_SLOPE)
            break;
        const double next = latent - excess / slope;
        if (fabs(next - latent) < 1e-8)
            return next;
        if (fabs(latent) == LARGEST_LATENT && fabs(next) > LARGEST_LATENT)
            break;
        latent = bc_clamp(next, -LARGEST_LATENT, LARGEST_LATENT);
    }
    return bc_latent(series->moments, i, j);
}
