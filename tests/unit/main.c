#include "base/linear.h"
#include "family/model.h"
#include "unit.h"

void check_near(double actual, double expected, double tolerance, const char *file, int line) {
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%.17g is not within %g of %.17g\n", actual, tolerance, expected);
    _fail(file, line);
}

bc_context test_context(void) {
    bc_context context = {.threads = 2};
    assert_ok(bc_isa_choose(&context, NULL));
    return context;
}

bc_moments exchangeable(bc_pool *pool, size_t dim, double mean, double corr) {
    bc_context context = test_context();
    bc_moments moments;
    assert_ok(bc_moments_new(&context, pool, dim, &moments));
    for (size_t i = 0; i < dim; i++) {
        bc_moments_set_mean(&moments, i, mean);
        for (size_t j = 0; j < i; j++)
            bc_moments_set_corr(&moments, i, j, corr);
    }
    return moments;
}

bc_model fit_family(bc_pool *pool, const char *family, const bc_moments *target,
                    bc_report *report) {
    bc_context context = test_context();
    bc_model model;
    assert_ok(bc_model_new(&context, pool, bc_family_find(family), target->dim, &model));
    const bc_target pairs = bc_matrix_target(target, BC_SCALE_CORR);
    assert_ok(bc_fit(&context, &pairs, &(bc_fit_options){0}, &model, pool, report));
    return model;
}

int main(void) {
    if (!bc_numerics_init())
        return 1;
    return run_base_tests() + run_decimal_tests() + run_reach_tests() + run_normal_tests() +
               run_cloud_tests() + run_sampler_tests() + run_observer_tests() + run_wide_tests() +
               run_loadings_tests() + run_crowd_tests() + run_replay_tests() + run_correct_tests() >
           0;
}
