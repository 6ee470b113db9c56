#include "base/normal.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_sf_erf.h>

#include "base/numbers.h"

/* The rate is below exp(-|u|), so this far past either end nothing is left. */
static const double TAIL_LENGTH = 40;

double bc_normal_cdf(double x) {
    return erfc(-x * M_SQRT1_2) / 2;
}

double bc_normal_log_cdf(double x) {
    if (x > -30)
        return x > 0 ? log1p(-bc_normal_cdf(-x)) : log(bc_normal_cdf(x));
    return x > -1e6 ? gsl_sf_log_erfc(-x * M_SQRT1_2) - M_LN2
                    : -x * x / 2 - log(-x * sqrt(2 * M_PI));
}

double bc_normal_density(double x) {
    return exp(-x * x / 2) / sqrt(2 * M_PI);
}

double bc_normal_quantile(double probability) {
    return bc_clamp(gsl_cdf_ugaussian_Pinv(probability), -BC_NORMAL_LIMIT, BC_NORMAL_LIMIT);
}

/* The derivative in rho is the density at (h, k). In u it is positive and smooth, with no corner
   at rho = ±1 and no difference that could cancel. */
double bc_bivariate_rate(double h, double k, double u) {
    const double growth = exp(u);
    const double square = growth * growth;
    const double exponent = bc_square(h - k) * (1 + square) + bc_square(h + k) * (1 + 1 / square);
    return exp(-exponent / 8) / (M_PI * (growth + 1 / growth));
}

static double rate_at(double u, void *limits) {
    return bc_bivariate_rate(((double *)limits)[0], ((double *)limits)[1], u);
}

double bc_bivariate_change(double h, double k, double from, double to) {
    enum { PANELS = 64 };
    double limits[2] = {h, k};
    const gsl_function rate = {rate_at, limits};
    /* GSL's workspace, on the stack so that this cannot fail and threads share nothing. */
    double lists[4][PANELS];
    size_t indices[2][PANELS];
    gsl_integration_workspace space = {.limit = PANELS,
                                       .alist = lists[0],
                                       .blist = lists[1],
                                       .rlist = lists[2],
                                       .elist = lists[3],
                                       .order = indices[0],
                                       .level = indices[1]};
    double result = 0;
    double error = 0;
    /* Short of so fine a tolerance, GSL still leaves its best estimate in `result`. */
    (void)gsl_integration_qag(&rate, from, to, 1e-300, 1e-13, PANELS, GSL_INTEG_GAUSS15, &space,
                              &result, &error);
    return result;
}

static double least_probability(double h, double k) {
    return h + k > 0 ? bc_normal_cdf(fmin(h, k)) - bc_normal_cdf(-fmax(h, k)) : 0;
}

double bc_bivariate_covariance(double h, double k, double rho) {
    if (rho >= 1)
        return bc_normal_cdf(fmin(h, k)) * bc_normal_cdf(-fmax(h, k));
    if (rho <= -1)
        return -bc_normal_cdf(fmin(h, -k)) * bc_normal_cdf(-fmax(h, -k));
    return rho == 0 ? 0 : bc_bivariate_change(h, k, 0, atanh(rho));
}

/* A sum of two positive terms either way. */
double bc_bivariate_cdf(double h, double k, double rho) {
    if (rho >= 0)
        return bc_normal_cdf(h) * bc_normal_cdf(k) + bc_bivariate_covariance(h, k, rho);
    if (rho <= -1)
        return least_probability(h, k);
    const double u = atanh(rho);
    return least_probability(h, k) + bc_bivariate_change(h, k, u - TAIL_LENGTH, u - 2) +
           bc_bivariate_change(h, k, u - 2, u);
}
