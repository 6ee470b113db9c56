/* Runs of weighted rows, on models whose moments are known. Each variable depends on the number of
   ones before it, so a recursion over that number gives every moment exactly. */
#include <gsl/gsl_cdf.h>
#include <string.h>

#include "family/conditionals/conditionals.h"
#include "family/model.h"
#include "unit.h"

enum { DIM = 67, RUNS = 32, SEEDS = 6 };

typedef struct {
    const char *family;
    double least, most; /* of the intercepts */
    double slope;
} recipe;

/* Common values; likely ones; rare ones; and rare ones with a far mode of a few rows in 10⁴. */
static const recipe RECIPES[] = {{"logistic", -3, 0, 0.08},
                                 {"cloglog", -1, 1, -0.02},
                                 {"probit", -3.1, -1.7, 0.1},
                                 {"logistic", -7, -3.5, 0.55}};

static bc_model model_of(bc_pool *pool, const recipe *spec) {
    bc_context context = test_context();
    bc_model model;
    assert_ok(bc_model_new(&context, pool, bc_family_find(spec->family), DIM, &model));
    for (size_t k = 0; k < DIM; k++) {
        double *row = bc_conditionals_row(&model, k);
        model.parameter[BC_CONDITIONALS_ORDER][k] = (double)(k * 29 % DIM + 1);
        for (size_t j = 0; j < k; j++)
            row[j] = spec->slope;
        row[k] = spec->least + (spec->most - spec->least) * (double)(k * 41 % DIM) / DIM;
    }
    assert_ok(bc_model_prepare(&context, &model));
    return model;
}

/* Moves the chances of each number of ones past row k. Returns the part in which it is 1. */
static double pass_row(const bc_model *model, size_t k, bool only_ones, double chances[DIM + 1]) {
    const double *row = bc_conditionals_row(model, k);
    double total = 0;
    for (size_t ones = k + 1; ones-- > 0;) {
        const double predictor = row[k] + (k > 0 ? row[0] : 0) * (double)ones;
        const double moved =
            chances[ones] * bc_conditionals_link(model)->probability(predictor, true);
        chances[ones + 1] += moved;
        chances[ones] = only_ones ? 0 : chances[ones] - moved;
        total += moved;
    }
    return total;
}

static bc_moments exact_moments(bc_pool *pool, const bc_model *model) {
    bc_moments moments = exchangeable(pool, DIM, 0.5, 0);
    double all[DIM + 1] = {1}, given[DIM][DIM + 1];
    for (size_t k = 0; k < DIM; k++) {
        const size_t i = bc_conditionals_variable(model, k);
        memcpy(given[k], all, sizeof all);
        pass_row(model, k, true, given[k]);
        bc_moments_set_mean(&moments, i, pass_row(model, k, false, all));
        for (size_t l = 0; l < k; l++) {
            const size_t j = bc_conditionals_variable(model, l);
            const double both = pass_row(model, k, false, given[l]);
            bc_moments_set_covariance(&moments, i, j, both - moments.mean[i] * moments.mean[j]);
        }
    }
    return moments;
}

/* A target that the model misses a little, so that its regressions are not the true ones. */
static bc_moments moved_target(bc_pool *pool, const bc_moments *exact) {
    bc_moments target = exchangeable(pool, DIM, 0.5, 0);
    for (size_t i = 0; i < DIM; i++) {
        bc_moments_set_mean(&target, i, exact->mean[i] + 0.005 * exact->sd[i] * cos((double)i));
        for (size_t j = 0; j < i; j++)
            bc_moments_set_corr(&target, i, j,
                                bc_moments_corr(exact, i, j) + 0.01 * sin((double)(i * DIM + j)));
    }
    return target;
}

typedef struct {
    double count, squares, beyond_to_meet, largest;
} scores;

static void score_runs(const bc_model *model, const bc_moments *exact, const bc_moments *target,
                       uint64_t seed, scores *found) {
    BC_SCRATCH(pool);
    bc_context context = test_context();
    bc_moments achieved = exchangeable(&pool, DIM, 0.5, 0);
    bc_runs runs;
    assert_ok(bc_runs_new(&context, &pool, target, seed, &runs));
    assert_ok(model->family->make_runs(&context, model, RUNS / 2, &runs));
    assert_ok(model->family->make_runs(&context, model, RUNS, &runs));
    assert_int_equal(runs.count, RUNS);
    assert_ok(bc_runs_moments(&context, &runs, &achieved));
    const double allowed = gsl_cdf_tdist_Qinv(gsl_cdf_ugaussian_Q(BC_ALLOWED_TO_MEET), RUNS - 1);
    for (size_t i = 0; i < DIM; i++) {
        for (size_t j = 0; j <= i; j++) {
            const double error =
                j < i ? bc_moments_corr(&achieved, i, j) - bc_moments_corr(exact, i, j)
                      : (achieved.mean[i] - exact->mean[i]) / exact->sd[i];
            const double score = fabs(error) / bc_runs_error(&runs, i, j);
            found->count++;
            found->squares += score * score;
            found->beyond_to_meet += score > allowed;
            found->largest = fmax(found->largest, score);
        }
    }
}

/* A false "met" needs an error beyond the first allowance, and a false miss one beyond the second.
 */
static void the_errors_of_runs_are_as_stated(void **state) {
    (void)state;
    for (size_t r = 0; r < sizeof RECIPES / sizeof *RECIPES; r++) {
        BC_SCRATCH(pool);
        const bc_model model = model_of(&pool, &RECIPES[r]);
        const bc_moments exact = exact_moments(&pool, &model), target = moved_target(&pool, &exact);
        scores found = {0};
        for (uint64_t seed = 1; seed <= SEEDS; seed++)
            score_runs(&model, &exact, &target, seed, &found);
        const double expected = 2 * gsl_cdf_ugaussian_Q(BC_ALLOWED_TO_MEET) * found.count;
        assert_true(found.beyond_to_meet <= expected + 3 * sqrt(expected));
        assert_true(found.largest < gsl_cdf_tdist_Qinv(bc_risk_of_each(DIM), RUNS - 1));
        /* The padding takes the mean square below 1, but the errors must still say something. */
        assert_in_range(100 * found.squares / found.count, 25, 100);
    }
}

/* Against a target of far rarer values, the marks' leverage splits the rows beyond their room. */
static void runs_that_fill_their_room_stay_unbiased(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    const bc_model model = model_of(&pool, &RECIPES[0]);
    const bc_moments exact = exact_moments(&pool, &model),
                     target = exchangeable(&pool, DIM, 0.02, 0);
    bc_moments achieved = exchangeable(&pool, DIM, 0.5, 0);
    bc_runs runs;
    assert_ok(bc_runs_new(&context, &pool, &target, 1, &runs));
    assert_ok(model.family->make_runs(&context, &model, RUNS, &runs));
    assert_ok(bc_runs_moments(&context, &runs, &achieved));
    assert_true((double)runs.rows * bc_sum(exact.mean, DIM) / DIM / 0.02 > 2 * BC_REPLAY_ROOM);
    for (size_t i = 0; i < DIM; i++)
        assert_near(achieved.mean[i], exact.mean[i], 5 * sqrt(0.25 / (double)(RUNS * runs.rows)));
}

/* They are worth at least a quarter of 2¹⁹ counted rows. */
static void check_ones(const bc_model *model, const double *found) {
    double exact[DIM + 1] = {1};
    for (size_t k = 0; k < DIM; k++)
        pass_row(model, k, false, exact);
    for (size_t k = 0; k <= DIM; k++)
        assert_near(found[k], exact[k], 5 * sqrt(exact[k] / 0x1p17) + 0x1p-17);
}

static void likely_values_count_as_ones(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    const bc_model model = model_of(&pool, &RECIPES[1]);
    const bc_moments exact = exact_moments(&pool, &model);
    double ones[DIM + 1];
    bc_measurement result = {.achieved = exchangeable(&pool, DIM, 0.5, 0), .ones = ones};
    assert_ok(bc_measure(&context, &model, &exact, &(bc_fit_options){0}, true, &result));
    assert_true(result.by_runs && result.outcome == BC_MET);
    check_ones(&model, ones);
}

/* A model of rare variables is met or missed on either side of the tolerance. */
static void runs_decide_what_counted_rows_cannot(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    const bc_model model = model_of(&pool, &RECIPES[2]);
    const bc_moments exact = exact_moments(&pool, &model);
    const size_t i = bc_conditionals_variable(&model, 0), j = bc_conditionals_variable(&model, 18);
    for (int is_out = 0; is_out < 2; is_out++) {
        const double error = is_out ? 0.013 : 0.007;
        bc_moments target = exact_moments(&pool, &model);
        double ones[DIM + 1];
        bc_measurement result = {.achieved = exchangeable(&pool, DIM, 0.5, 0), .ones = ones};
        bc_moments_set_corr(&target, i, j, bc_moments_corr(&exact, i, j) + error);
        assert_ok(bc_measure(&context, &model, &target, &(bc_fit_options){0}, true, &result));
        assert_true(result.by_runs);
        assert_int_equal(result.outcome, is_out ? BC_MISSED : BC_MET);
        assert_near(result.corr.size, error, result.allowance * result.corr.standard_error);
        check_ones(&model, ones);
    }
}

int run_replay_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_errors_of_runs_are_as_stated),
        cmocka_unit_test(runs_that_fill_their_room_stay_unbiased),
        cmocka_unit_test(likely_values_count_as_ones),
        cmocka_unit_test(runs_decide_what_counted_rows_cannot),
    };
    return cmocka_run_group_tests_name("replay", tests, NULL, NULL);
}
