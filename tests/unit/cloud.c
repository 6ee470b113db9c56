#include "family/conditionals/cloud.h"

#include "family/conditionals/conditionals.h"
#include "unit.h"

enum { DIM = 11, ALL_PATTERNS = 1 << DIM };

/* A Markov chain of fair coins that repeats its last value nine times in ten, so the
   correlation at lag k is 0.8^k. */
static bc_cloud markov_cloud(bc_pool *pool, size_t budget, uint64_t seed) {
    bc_context context = test_context();
    bc_cloud cloud;
    double *predictor = BC_NEW(pool, double, budget);
    assert_ok(bc_cloud_new(&context, pool, DIM, budget, &cloud));
    cloud.random = bc_random_start(seed, BC_STREAM_CLOUD);
    for (size_t k = 0; k < DIM; k++) {
        double theta[DIM + 1] = {0};
        if (k > 0)
            theta[k - 1] = log(9);
        assert_ok(bc_cloud_predict(&context, &cloud, theta, predictor));
        cloud.coding[k] = bc_standard_coding(0.5);
        assert_ok(
            bc_cloud_extend(&context, &cloud, bc_family_find("logistic")->variant, predictor));
    }
    return cloud;
}

static void an_exact_cloud_has_the_chains_moments(void **state) {
    (void)state;
    bc_context context = test_context();
    BC_SCRATCH(pool);
    const bc_cloud cloud = markov_cloud(&pool, ALL_PATTERNS, 0);
    double gram[DIM + 1][DIM + 1];
    double totals[DIM + 1];
    assert_true(cloud.exact);
    assert_ok(bc_cloud_gram(&context, &cloud, cloud.patterns.weight, gram[0]));
    assert_ok(bc_cloud_totals(&context, &cloud, cloud.patterns.weight, totals));
    assert_near(totals[DIM], 1, 1e-13);
    for (int i = 0; i < DIM; i++) {
        assert_near(totals[i], 0, 1e-13);
        for (int j = 0; j <= i; j++)
            assert_near(gram[i][j], pow(0.8, i - j), 1e-13);
    }
}

static void thinning_is_unbiased(void **state) {
    (void)state;
    enum { BUDGET = 24, RUNS = 20000 };
    bc_context context = test_context();
    double sum = 0;
    double squares = 0;
    for (uint64_t seed = 0; seed < RUNS; seed++) {
        BC_SCRATCH(pool);
        const bc_cloud cloud = markov_cloud(&pool, BUDGET, seed);
        double gram[DIM + 1][DIM + 1];
        assert_false(cloud.exact);
        assert_in_range(cloud.size, 1, BUDGET);
        assert_ok(bc_cloud_gram(&context, &cloud, cloud.patterns.weight, gram[0]));
        sum += gram[DIM - 1][DIM - 4];
        squares += bc_square(gram[DIM - 1][DIM - 4]);
    }
    const double mean = sum / RUNS;
    assert_near(mean, pow(0.8, 3), 4.5 * sqrt((squares / RUNS - mean * mean) / RUNS));
}

int run_cloud_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exact_cloud_has_the_chains_moments),
        cmocka_unit_test(thinning_is_unbiased),
    };
    return cmocka_run_group_tests_name("cloud", tests, NULL, NULL);
}
