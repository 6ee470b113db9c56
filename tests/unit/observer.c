#include <omp.h>

#include "base/numbers.h"
#include "family/model.h"
#include "unit.h"

typedef struct {
    size_t events, stop_at;
    unsigned kinds;
} listener;

static bool listen(void *client, const bc_event *event) {
    listener *heard = client;
    assert_false(omp_in_parallel());
    heard->kinds |= 1U << event->kind;
    return ++heard->events != heard->stop_at;
}

static bc_status fit_impossible_coins(listener *heard) {
    bc_context context = test_context();
    context.observer = listen;
    context.client = heard;
    BC_SCRATCH(pool);
    const bc_moments target = exchangeable(&pool, 3, 0.5, -0.4);
    bc_model model;
    bc_report report;
    assert_ok(bc_model_new(&context, &pool, bc_family_find("logistic"), 3, &model));
    return bc_fit(&context, &target, &(bc_fit_options){0}, &model, &pool, &report);
}

static void a_fit_stops_at_whichever_event_asks(void **state) {
    (void)state;
    listener whole = {0};
    assert_ok(fit_impossible_coins(&whole));
    assert_int_equal(whole.kinds, (1U << (BC_EVENT_MEASURED + 1)) - 1);
    for (size_t stop_at = 1; stop_at <= whole.events; stop_at++) {
        listener heard = {.stop_at = stop_at};
        assert_int_equal(fit_impossible_coins(&heard), BC_STOPPED);
        assert_int_equal(heard.events, stop_at);
    }
}

static void a_fit_does_not_depend_on_the_number_of_threads(void **state) {
    (void)state;
    enum { DIM = 30 };
    bc_context context = test_context();
    BC_SCRATCH(pool);
    const bc_moments target = exchangeable(&pool, DIM, 0.3, 0.2);
    bc_model model[2];
    for (int k = 0; k < 2; k++) {
        bc_report report;
        context.threads = 1 + 2 * k;
        assert_ok(bc_model_new(&context, &pool, bc_family_find("logistic"), DIM, &model[k]));
        assert_ok(bc_fit(&context, &target, &(bc_fit_options){0}, &model[k], &pool, &report));
    }
    assert_memory_equal(model[0].parameter[1], model[1].parameter[1],
                        bc_triangle(DIM) * sizeof(double));
}

int run_observer_tests(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fit_stops_at_whichever_event_asks),
        cmocka_unit_test(a_fit_does_not_depend_on_the_number_of_threads),
    };
    return cmocka_run_group_tests_name("observer", tests, NULL, NULL);
}
