#include "base/normal.h"

#include "target/bounds.h"
#include "target/scales.h"
#include "unit.h"

/* h, k, rho and the probability, from mpmath: a one-dimensional integral at 50 digits. */
static const double CASES[][4] = {
    {0.3, -1.2, 0.5, 0.10364661613573979704},
    {1.5, 2, -0.7, 0.91044287040798786471},
    {-6, -6, 0.3, 6.8059841378667995323e-15},
    {-8, -7.5, 0.9, 2.0774793521604795994e-16},
    {-5, -5, -0.6, 8.9235930728391763131e-31},
    {-3, 4, -0.95, 0.001318278606370779377},
    {6, -6, 0.2, 9.8658764503761863173e-10},
    {7, 7, -0.5, 0.99999999999744037491},
    {0.5, 0.5000001, 0.999999999999, 0.69146227975151327423},
    {0.5, 0.5, 0.99999999, 0.69144259811494190988},
    {-1, 1.0001, -0.9999999, 0.000056341089483029812267},
    {-4, -4.01, 0.9999, 0.000030097543242025534821},
    {2, -2, -0.999999999999, 3.0460803984128515673e-8},
    {-0.2, 0.1, 1e-09, 0.22712732126402317813},
    {1, 1, -0.999999, 0.68268949213708589717},
};

static void the_bivariate_integral_is_good_to_14_places_and_12_digits(void **state) {
    (void)state;
    for (size_t n = 0; n < sizeof CASES / sizeof *CASES; n++) {
        const double *row = CASES[n];
        const double found = bc_bivariate_cdf(row[0], row[1], row[2]);
        assert_near(found, row[3], fmin(1e-14, 1e-12 * row[3]));
    }
}

/* Sheppard's formula. */
static void a_quadrant_has_the_closed_form(void **state) {
    (void)state;
    for (int step = -100; step <= 100; step++) {
        const double rho = sin(step * M_PI / 200);
        assert_near(bc_bivariate_cdf(0, 0, rho), 0.25 + asin(rho) / (2 * M_PI), 1e-15);
    }
}

static void scales_convert_there_and_back_over_the_whole_range(void **state) {
    (void)state;
    static const double means[] = {1e-7, 1e-3, 0.2, 0.5, 0.53, 0.99};
    static const double shares[] = {1e-9, 1e-4, 0.1, 0.45, 0.8, 0.9999};
    BC_SCRATCH(pool);
    bc_moments pair = exchangeable(&pool, 2, 0.5, 0);
    for (int k = 0; k < 6 * 6 * 6; k++) {
        bc_moments_set_mean(&pair, 0, means[k % 6]);
        bc_moments_set_mean(&pair, 1, means[k / 6 % 6]);
        const bc_range range = bc_pair_bounds(&pair, 0, 1);
        const double corr = range.low + shares[k / 36] * (range.high - range.low);
        bc_moments_set_corr(&pair, 0, 1, corr);
        assert_near(bc_corr_from_latent(&pair, 0, 1, bc_latent(&pair, 0, 1)), corr, 1e-8);
        assert_near(bc_corr_from_odds_ratio(&pair, 0, 1, bc_odds_ratio(&pair, 0, 1)), corr, 1e-8);
    }
}

int run_normal_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bivariate_integral_is_good_to_14_places_and_12_digits),
        cmocka_unit_test(a_quadrant_has_the_closed_form),
        cmocka_unit_test(scales_convert_there_and_back_over_the_whole_range),
    };
    return cmocka_run_group_tests_name("normal", tests, NULL, NULL);
}
