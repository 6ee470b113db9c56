/* The shortcuts that wide targets take, against the slower ways of narrow ones. */
#include "base/lanczos.h"
#include "target/bounds.h"
#include "target/scales.h"
#include "target/tetrachoric.h"
#include "unit.h"

static void the_tetrachoric_series_agrees_with_the_integral(void **state) {
    (void)state;
    enum { DIM = 70 };
    static const double means[] = {1e-5, 1e-3, 0.02, 0.2, 0.5, 0.53, 0.99};
    BC_SCRATCH(pool);
    bc_context context = test_context();
    bc_moments moments = exchangeable(&pool, DIM, 0.5, 0);
    for (size_t i = 0; i < DIM; i++)
        bc_moments_set_mean(&moments, i, means[i % 7]);
    bc_tetrachoric series;
    assert_ok(bc_tetrachoric_new(&context, &pool, &moments, &series));
    size_t served = 0;
    for (size_t i = 1; i < DIM; i++) {
        for (size_t j = 0; j < i; j++) {
            const double latent = 0.98 * sin((double)(i * DIM + j));
            const double expected = bc_corr_from_latent(&moments, i, j, latent);
            double found = expected;
            served += bc_tetrachoric_corr(&series, i, j, latent, &found);
            assert_near(found, expected, 1e-10);
            bc_moments_set_corr(&moments, i, j, expected);
            assert_near(bc_corr_from_latent(&moments, i, j, bc_tetrachoric_latent(&series, i, j)),
                        expected, 1e-8);
        }
    }
    assert_true(served > DIM * DIM / 16);
}

/* Brownian motion's matrix, min(i, j), has the largest eigenvalue 1 / (4 sin²(π / (4n + 2))). */
static void the_spectral_norm_has_the_closed_form(void **state) {
    (void)state;
    static const size_t sizes[] = {5, 600};
    for (size_t n = 0; n < 2; n++) {
        const size_t size = sizes[n];
        bc_context context = test_context();
        double *matrix = test_calloc(size * size, sizeof *matrix);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j <= i; j++)
                matrix[i * size + j] = -(double)(j + 1);
        double norm = 0;
        assert_ok(bc_spectral_norm(&context, matrix, size, &norm));
        const double expected = 0.25 / pow(sin(M_PI / (double)(4 * size + 2)), 2);
        assert_near(norm, expected, 1e-9 * expected);
        test_free(matrix);
    }
}

int run_wide_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tetrachoric_series_agrees_with_the_integral),
        cmocka_unit_test(the_spectral_norm_has_the_closed_form),
    };
    return cmocka_run_group_tests_name("wide", tests, NULL, NULL);
}
