/* The normal distribution in one and two dimensions. */
#ifndef BC_BASE_NORMAL_H
#define BC_BASE_NORMAL_H

/* Beyond this the distribution function is 0 or 1 in double precision. */
#define BC_NORMAL_LIMIT 40.0

double bc_normal_cdf(double x);
double bc_normal_log_cdf(double x);
double bc_normal_density(double x);

/* Finite at 0 and 1, where it is the limit above. */
double bc_normal_quantile(double probability);

/* P(X ≤ h, Y ≤ k) for standard normals of correlation `rho`, accurate relative to its own size. */
double bc_bivariate_cdf(double h, double k, double rho);

/* The same less its value under independence, without the cancellation. */
double bc_bivariate_covariance(double h, double k, double rho);

/* With rho = tanh u, the probability's derivative in u, and its integral from `from` to `to`. */
double bc_bivariate_rate(double h, double k, double u);
double bc_bivariate_change(double h, double k, double from, double to);

#endif
