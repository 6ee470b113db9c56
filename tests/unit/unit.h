/* What the unit tests share. */
#ifndef BC_TESTS_UNIT_H
#define BC_TESTS_UNIT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "family/fit.h"

#define assert_ok(call) assert_int_equal(call, BC_OK)

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, __FILE__, __LINE__)

void check_near(double actual, double expected, double tolerance, const char *file, int line);

/* Two threads, on the best vector path. */
bc_context test_context(void);

bc_moments exchangeable(bc_pool *pool, size_t dim, double mean, double corr);

bc_model fit_family(bc_pool *pool, const char *family, const bc_moments *target, bc_report *report);

int run_base_tests(void);
int run_decimal_tests(void);
int run_normal_tests(void);
int run_reach_tests(void);
int run_cloud_tests(void);
int run_sampler_tests(void);
int run_observer_tests(void);
int run_replay_tests(void);
int run_correct_tests(void);
int run_wide_tests(void);
int run_loadings_tests(void);
int run_crowd_tests(void);

#endif
