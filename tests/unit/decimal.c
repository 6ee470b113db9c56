#include "base/decimal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "unit.h"

static void assert_reads_as_strtod(const char *text) {
    char *end = NULL;
    const double expected = strtod(text, &end);
    double found = 0;
    assert_ptr_equal(bc_decimal_read(text, &found), end);
    if (found != expected || signbit(found) != signbit(expected))
        fail_msg("%s was read as %.17g", text, found);
}

static void assert_both_ways(double value) {
    char ours[BC_DECIMAL_ROOM];
    char theirs[64];
    assert_int_equal(bc_decimal_write(value, ours), snprintf(theirs, 64, "%.17g", value));
    assert_string_equal(ours, theirs);
    for (int digits = 2; digits <= 20; digits += digits < 14 ? 6 : 1) {
        (void)snprintf(theirs, sizeof theirs, "%.*e", digits, value);
        assert_reads_as_strtod(theirs);
    }
    assert_reads_as_strtod(ours);
}

static void numbers_agree_with_the_c_library(void **state) {
    (void)state;
    bc_random random = bc_random_start(1, BC_STREAM_TARGET);
    for (int k = 0; k < 50000; k++) {
        const double uniform = bc_random_uniform(&random) - 0.5;
        assert_both_ways(ldexp(uniform, k % 100 - 45));
        /* Few bits make ties in the seventeenth digit. */
        assert_both_ways(ldexp(floor(ldexp(uniform, k % 31)), -(k % 37)));
    }
    for (int power = -15; power <= 20; power++) {
        assert_both_ways(pow(10, power));
        assert_both_ways(nextafter(pow(10, power), 0));
        assert_both_ways(nextafter(pow(10, power), INFINITY));
    }
}

static void odd_spellings_are_read_as_strtod_reads_them(void **state) {
    (void)state;
    const char *const odd[] = {"9007199254740993",
                               "9007199254740995",
                               "900719925474099.25",
                               "-0",
                               "9007199254740993.001",
                               "+.5",
                               "5.",
                               "1e",
                               "1e+,",
                               "0e999",
                               "1e999",
                               "1e-999",
                               "18446744073709551616",
                               "0000.00012x",
                               "1e99999999999"};
    const char *const none[] = {"", "-", ".", "-.e1", "e5", "inf", " 1"};
    double value = 0;
    for (size_t k = 0; k < sizeof odd / sizeof *odd; k++)
        assert_reads_as_strtod(odd[k]);
    for (size_t k = 0; k < sizeof none / sizeof *none; k++)
        assert_null(bc_decimal_read(none[k], &value));
}

int run_decimal_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_agree_with_the_c_library),
        cmocka_unit_test(odd_spellings_are_read_as_strtod_reads_them),
    };
    return cmocka_run_group_tests_name("decimal", tests, NULL, NULL);
}
