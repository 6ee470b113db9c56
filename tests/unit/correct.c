/* Correcting a conditionals model by its measured errors. */
#include "family/conditionals/conditionals.h"
#include "family/model.h"
#include "target/bounds.h"
#include "target/scales.h"
#include "unit.h"

enum { NARROW = 16, WIDE = 64, FACTORS = 6 };

/* Normals with strong factors, cut at means from 0.03 to 0.97. */
static bc_moments latent_target(bc_pool *pool, size_t dim) {
    bc_moments target = exchangeable(pool, dim, 0.5, 0);
    bc_random random = bc_random_start(1, BC_STREAM_TARGET);
    double loadings[WIDE][FACTORS];
    for (size_t i = 0; i < dim; i++) {
        for (size_t k = 0; k < FACTORS; k++)
            loadings[i][k] = bc_random_uniform(&random) - 0.5;
        const double scale = 0.8 / sqrt(bc_dot(loadings[i], loadings[i], FACTORS));
        for (size_t k = 0; k < FACTORS; k++)
            loadings[i][k] *= scale;
        bc_moments_set_mean(&target, i, 0.03 + 0.94 * bc_random_uniform(&random));
        for (size_t j = 0; j < i; j++) {
            const double latent = bc_dot(loadings[i], loadings[j], FACTORS);
            bc_moments_set_corr(&target, i, j, bc_corr_from_latent(&target, i, j, latent));
        }
    }
    return target;
}

static bc_model fitted(bc_context *context, bc_pool *pool, const bc_family *family,
                       const bc_moments *target, const bc_fit_options *options, bc_report *report) {
    const bc_target pairs = bc_matrix_target(target, BC_SCALE_CORR);
    bc_model model;
    assert_ok(bc_model_new(context, pool, family, target->dim, &model));
    assert_ok(bc_fit(context, &pairs, options, &model, pool, report));
    return model;
}

/* By listing every pattern. */
static double exact_error(bc_model *model, const bc_moments *target, bc_measurement *measured) {
    bc_context context = test_context();
    assert_ok(bc_model_prepare(&context, model));
    assert_ok(bc_measure(&context, model, target, &(bc_fit_options){0}, false, measured));
    assert_true(measured->exact);
    return fmax(measured->corr.size, measured->mean.size);
}

/* An exact fit is spoiled. A correction aims to leave a fifth of the error. */
static bc_model check_correction(bc_pool *pool, const char *family, const bc_moments *target,
                                 const bc_fit_options *options) {
    bc_context context = test_context();
    bc_report report;
    bc_model model = fitted(&context, pool, bc_family_find(family), target, options, &report);
    assert_int_equal(report.measurement.outcome, BC_MET);
    for (size_t k = 0; k < bc_triangle(NARROW); k++)
        model.parameter[BC_CONDITIONALS_COEFFICIENTS][k] += 0.04 * sin((double)(k * k));
    const double before = exact_error(&model, target, &report.measurement);
    assert_true(before > BC_ESTIMATED_TOLERANCE);
    assert_ok(
        model.family->correct(&context, target, options, &report.measurement.achieved, &model));
    assert_true(exact_error(&model, target, &report.measurement) < before / 3);
    return model;
}

static void a_correction_removes_most_of_a_known_error(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    const bc_moments target = latent_target(&pool, NARROW);
    size_t order[NARROW];
    for (size_t k = 0; k < NARROW; k++)
        order[k] = k * 7 % NARROW;
    check_correction(&pool, "logistic", &target, &(bc_fit_options){0});
    check_correction(&pool, "probit", &target, &(bc_fit_options){.order = order});
    check_correction(&pool, "cloglog", &target, &(bc_fit_options){0});
}

static void a_correction_keeps_a_rule(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    bc_moments target = exchangeable(&pool, NARROW, 0.2, 0.05);
    bc_moments_set_corr(&target, 9, 2, bc_pair_bounds(&target, 9, 2).low);
    bc_rules rules;
    assert_ok(bc_find_rules(&context, &pool, &target, 0, (bc_rounding){0}, &rules));
    assert_int_equal(rules.count, 1);
    const bc_model model =
        check_correction(&pool, "logistic", &target, &(bc_fit_options){.rules = &rules});
    const double *row = bc_conditionals_row(&model, 9);
    double likeliest = row[9] + row[2];
    for (size_t j = 0; j < 9; j++)
        likeliest += j != 2 ? fmax(row[j], 0) : 0;
    assert_true(likeliest <= -bc_conditionals_link(&model)->saturation);
}

/* What a fit has asked of its family. */
static struct {
    size_t corrections;
    uint64_t seeds[4]; /* of the runs, by the corrections before them */
} seen;

static bc_status watch_runs(bc_context *context, const bc_model *model, size_t count,
                            bc_runs *runs) {
    seen.seeds[seen.corrections % 4] = runs->seed;
    return bc_conditionals_replay(context, model, count, runs);
}

static bc_status watch_correction(bc_context *context, const bc_moments *target,
                                  const bc_fit_options *options, const bc_moments *measured,
                                  bc_model *model) {
    seen.corrections++;
    return bc_conditionals_correct(context, target, options, measured, model);
}

/* Noise might leave nothing to correct, so one mean is put out by about two tolerances. */
static bc_status fit_badly(bc_context *context, const bc_moments *target,
                           const bc_fit_options *options, bc_model *model, bc_fit_log *log) {
    BC_TRY(bc_conditionals_fit(context, target, options, model, log));
    bc_conditionals_row(model, 30)[30] += 0.03 / target->sd[30];
    return BC_OK;
}

static void a_corrected_model_is_judged_afresh(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    const bc_moments target = latent_target(&pool, WIDE);
    bc_family watched = *bc_family_find("logistic");
    watched.fit = fit_badly;
    watched.make_runs = watch_runs;
    watched.correct = watch_correction;
    bc_report report;
    const bc_model model =
        fitted(&context, &pool, &watched, &target, &(bc_fit_options){0}, &report);
    assert_int_equal(report.measurement.outcome, BC_MET);
    assert_int_equal(seen.corrections, 1);
    assert_true(seen.seeds[1] != seen.seeds[0]);

    /* Rows from the sampler agree, and are counted by other code. */
    const bc_fit_options counted = {.rows = 1 << 22, .draws_seed = 99};
    assert_ok(bc_measure(&context, &model, &target, &counted, true, &report.measurement));
    assert_false(report.measurement.by_runs);
    assert_int_equal(report.measurement.outcome, BC_MET);

    /* The model now depends on its runs, so those too must not depend on the processor. */
    context = (bc_context){.threads = 1, .isa = BC_ISA_PORTABLE};
    const bc_model plain =
        fitted(&context, &pool, &watched, &target, &(bc_fit_options){0}, &report);
    assert_memory_equal(bc_conditionals_row(&model, 0), bc_conditionals_row(&plain, 0),
                        bc_triangle(WIDE) * sizeof(double));
}

/* Two coins that each have 0.8 with a third have at least 0.6 with each other. */
static void only_the_usual_fit_says_what_is_out_of_reach(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    bc_context context = test_context();
    const bc_family *logistic = bc_family_find("logistic");
    const bc_moments easy = exchangeable(&pool, WIDE, 0.5, 0.05);
    bc_moments hard = exchangeable(&pool, WIDE, 0.5, 0.05);
    bc_moments_set_corr(&hard, 21, 20, 0.8);
    bc_moments_set_corr(&hard, 22, 20, 0.8);
    bc_report report;
    fitted(&context, &pool, logistic, &easy, &(bc_fit_options){0}, &report);
    assert_int_equal(report.log.patterns, 1 << 15);
    fitted(&context, &pool, logistic, &hard, &(bc_fit_options){0}, &report);
    assert_int_equal(report.log.patterns, 1 << 16);
    assert_true(report.log.repaired);
    assert_int_equal(report.measurement.outcome, BC_MISSED);
}

/* The total of these has a seventeenth of the variance of independent coins. */
static void a_tight_total_gets_the_usual_fit(void **state) {
    (void)state;
    BC_SCRATCH(pool);
    const bc_moments target = exchangeable(&pool, WIDE, 0.5, -16.0 / 17 / (WIDE - 1));
    bc_report report;
    fit_family(&pool, "logistic", &target, &report);
    assert_int_equal(report.log.patterns, 1 << 16);
}

int run_correct_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_correction_removes_most_of_a_known_error),
        cmocka_unit_test(a_correction_keeps_a_rule),
        cmocka_unit_test(a_corrected_model_is_judged_afresh),
        cmocka_unit_test(only_the_usual_fit_says_what_is_out_of_reach),
        cmocka_unit_test(a_tight_total_gets_the_usual_fit),
    };
    return cmocka_run_group_tests_name("correct", tests, NULL, NULL);
}
