#include <glpk.h>

#include "base/numbers.h"
#include "reach/program.h"
#include "target/random.h"
#include "unit.h"

enum { MOST_ROWS = 64 };

static void add_column(glp_prob *program, int rows, const double *values, int kind) {
    int index[MOST_ROWS];
    for (int row = 1; row <= rows; row++)
        index[row] = row;
    const int column = glp_add_cols(program, 1);
    glp_set_mat_col(program, column, rows, index, values);
    glp_set_col_bnds(program, column, kind, 0, 0);
}

/* The textbook program: a column for every pattern, a row for every cross-moment, and a first
   column that moves the cross-moments from `start` by `direction`. */
static double furthest(const bc_moments *start, const double *direction, int sense) {
    const int rows = 1 + (int)bc_triangle(start->dim);
    double values[MOST_ROWS] = {0};
    glp_prob *program = glp_create_prob();
    glp_add_rows(program, rows);
    glp_set_row_bnds(program, 1, GLP_FX, 1, 1);
    for (size_t i = 0, row = 2; i < start->dim; i++) {
        for (size_t j = 0; j <= i; j++, row++) {
            glp_set_row_bnds(program, (int)row, GLP_FX, bc_moments_cross(start, i, j), 0);
            values[row] = -direction[row - 2];
        }
    }
    add_column(program, rows, values, GLP_FR);
    values[1] = 1;
    for (unsigned pattern = 0; pattern < 1U << start->dim; pattern++) {
        for (size_t i = 0; i < start->dim; i++)
            for (size_t j = 0; j <= i; j++)
                values[2 + bc_triangle(i) + j] = pattern >> i & pattern >> j & 1;
        add_column(program, rows, values, GLP_LO);
    }
    glp_set_obj_dir(program, sense);
    glp_set_obj_coef(program, 1, 1);
    glp_term_out(GLP_OFF);
    assert_int_equal(glp_simplex(program, NULL), 0);
    const double value = glp_get_status(program) == GLP_OPT ? glp_get_obj_val(program) : NAN;
    glp_delete_prob(program);
    return value;
}

static bc_moments random_target(bc_pool *pool, uint64_t seed) {
    bc_context context = test_context();
    bc_moments target = exchangeable(pool, 2 + seed % 8, 0, 0);
    const bc_random_recipe recipe = {(double)(seed % 5 + 1) / 5, 40, 3, seed};
    assert_ok(bc_random_target(&context, &recipe, &target));
    return target;
}

static void the_reach_is_that_of_the_full_program(void **state) {
    (void)state;
    bc_context context = test_context();
    for (uint64_t seed = 0; seed < 200; seed++) {
        BC_SCRATCH(pool);
        const bc_moments target = random_target(&pool, seed);
        double direction[MOST_ROWS] = {0};
        for (size_t i = 0; i < target.dim; i++)
            for (size_t j = 0; j < i; j++)
                direction[bc_triangle(i) + j] = bc_moments_covariance(&target, i, j);
        const double expected = 1 + furthest(&target, direction, GLP_MAX);
        bc_reach reach;
        assert_ok(bc_solve_reach(&context, &target, false, &reach));
        assert_near(reach.low, expected, 1e-6 * expected);
        assert_near(reach.high, expected, 1e-6 * expected);
        assert_ok(bc_solve_reach(&context, &target, true, &reach));
        assert_int_equal(reach.high < 1, expected < 1);
    }
}

static void a_pairs_range_is_that_of_the_full_program(void **state) {
    (void)state;
    bc_context context = test_context();
    for (uint64_t seed = 0; seed < 120; seed++) {
        BC_SCRATCH(pool);
        const bc_moments target = random_target(&pool, seed);
        const size_t last = target.dim - 1;
        double direction[MOST_ROWS] = {0};
        direction[bc_triangle(last)] = target.sd[0] * target.sd[last];
        const double down = furthest(&target, direction, GLP_MIN);
        const double corr = bc_moments_corr(&target, 0, last);
        bool found = false;
        bc_range range;
        assert_ok(bc_solve_pair_range(&context, &target, 0, last, &found, &range));
        assert_int_equal(found, !isnan(down));
        if (found) {
            assert_near(range.low, corr + down, 1e-6);
            assert_near(range.high, corr + furthest(&target, direction, GLP_MAX), 1e-6);
        }
    }
}

int run_reach_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_reach_is_that_of_the_full_program),
        cmocka_unit_test(a_pairs_range_is_that_of_the_full_program),
    };
    return cmocka_run_group_tests_name("reach", tests, NULL, NULL);
}
