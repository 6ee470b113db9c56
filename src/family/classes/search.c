#include "family/classes/search.h"

#include "base/numbers.h"
#include "base/pace.h"
#include "family/classes/descent.h"
#include "family/classes/pursuit.h"
#include "family/classes/reweigh.h"
#include "family/classes/start.h"
#include "family/classes/stretch.h"
#include "family/model.h"

enum { USUAL_COUNT = 512, COUNT_FOR_DATA = 2000, CLASSES_A_VARIABLE = 16, GROWTH = 3 };

/* Narrow targets have the reweighing to fall back on, so they wait less. */
enum { MOST_STEPS = 6000, MOST_NARROW_STEPS = 1500 };

/* Towards the nearest target. For a narrow one they only give the reweighing its start. Half as
   many again gain under 0.001 of τ on the targets of the source paper's experiment. */
enum { NEAREST_STEPS = 800, NEAREST_NARROW_STEPS = 300 };

/* More classes are tried only if the budget pays for this many steps with them. */
enum { FEWEST_STEPS = 12 };

/* Whatever they cost, since what they leave undone is made up with copies of the data's rows. On
   the widest baskets of scripts/bench/wide.lua the variance of the total takes 25. */
enum { STEPS_FOR_DATA = 28 };

/* In the units of bc_descent_cost. */
static const double BUDGET = 1e12;
static const double BUDGET_FOR_DATA = 7e11;

/* Growing goes on while it leaves at most this share of the error; or the second, near the
 * tolerance. */
static const double WORTH_GROWING = 0.8;
static const double STANDSTILL = 0.97;

/* Mixed with the data's rows, fitted classes keep this much of the tolerance as their error. They
   are left out if that gives them next to no weight. */
static const double MARGIN = 0.95;
static const double LEAST_SHARE = 0.02;

static size_t dim_of(const bc_class_search *search) {
    return search->course.target->moments.dim;
}

static bool is_narrow(const bc_class_search *search) {
    return dim_of(search) <= BC_MOST_REWEIGHED_DIM;
}

static bool is_met(const bc_class_search *search) {
    return search->best.count > 0 && search->best.error <= search->course.tolerance;
}

static bool is_done(const bc_class_search *search) {
    return bc_classes_are_done(&search->best, search->course.tolerance);
}

static size_t first_count(const bc_class_search *search) {
    const size_t dim = dim_of(search);
    if (search->fixed_count > 0)
        return search->fixed_count;
    if (search->data != NULL)
        return bc_min(bc_max(COUNT_FOR_DATA, 7 * dim / 2), search->data->rows.rows);
    return bc_min(CLASSES_A_VARIABLE * dim, USUAL_COUNT);
}

static bool can_pursue(const bc_class_search *search) {
    return search->data == NULL && !is_narrow(search) && search->fixed_count != 1 &&
           bc_classes_are_sparse(search->course.target);
}

/* Then the descent seldom meets the target, and pursuit nearly always does. */
static bool relies_on_pursuit(const bc_class_search *search) {
    return can_pursue(search) && 2 * dim_of(search) > USUAL_COUNT &&
           bc_classes_look_counted(search->course.target);
}

/* It is smaller where there is something else to rely on: the data's own rows, or pursuit. */
static double budget_for(const bc_class_search *search) {
    const size_t dim = dim_of(search);
    if (search->data != NULL)
        return fmax(BUDGET_FOR_DATA, STEPS_FOR_DATA * bc_descent_cost(dim, first_count(search)));
    const double width = bc_square((double)dim / 1000);
    return relies_on_pursuit(search) ? BUDGET / 2 * fmax(width, 1) : BUDGET * (1 + width);
}

/* The classes live in `pool`, which gets the old best's memory in exchange. */
static void make_best(bc_class_search *search, const bc_classes *classes, bc_pool *pool) {
    const bc_pool old = *search->best_pool;
    *search->best_pool = *pool;
    *pool = old;
    search->best = *classes;
}

static bc_status enter(bc_context *context, bc_class_search *search, size_t most_steps,
                       bc_classes *classes, bc_pool *pool) {
    if (search->fixed_count > 0 && classes->count > search->fixed_count)
        return BC_OK;
    BC_TRY(bc_classes_pad(context, pool, dim_of(search), search->fixed_count, classes));
    search->course.most_steps = most_steps;
    BC_TRY(bc_course_run(context, &search->course, classes));
    const bool better = search->course.nearest ? classes->distance < search->best.distance
                                               : bc_classes_are_nearer(classes, &search->best,
                                                                       search->course.tolerance);
    if (search->best.count == 0 || better)
        make_best(search, classes, pool);
    return BC_OK;
}

static bc_status try_count(bc_context *context, bc_class_search *search, size_t count) {
    const bc_class_target *target = search->course.target;
    BC_SCRATCH(pool);
    bc_classes classes;
    if (search->data != NULL)
        BC_TRY(bc_classes_from_data(context, &pool, target, search->data, count, &classes));
    else
        BC_TRY(bc_classes_from_moments(context, &pool, target, count, &classes));
    const size_t to_meet = is_narrow(search) ? MOST_NARROW_STEPS : MOST_STEPS;
    const size_t to_approach = is_narrow(search) ? NEAREST_NARROW_STEPS : NEAREST_STEPS;
    return enter(context, search, search->course.nearest ? to_approach : to_meet, &classes, &pool);
}

/* The descent goes on from classes that fall short. */
static bc_status try_pursuit(bc_context *context, bc_class_search *search) {
    const size_t usual = bc_min(CLASSES_A_VARIABLE * dim_of(search),
                                bc_most_classes(search->course.target->model_dim));
    BC_SCRATCH(pool);
    bc_classes classes;
    BC_TRY(bc_classes_pursue(context, &pool, &search->course,
                             search->fixed_count > 0 ? search->fixed_count : usual, &classes));
    if (!bc_classes_are_done(&classes, search->course.tolerance))
        return enter(context, search, MOST_STEPS, &classes, &pool);
    BC_TRY(bc_classes_pad(context, &pool, dim_of(search), search->fixed_count, &classes));
    make_best(search, &classes, &pool);
    return BC_OK;
}

static bc_status try_reweighing(bc_context *context, bc_class_search *search) {
    BC_SCRATCH(pool);
    bc_classes classes;
    BC_TRY(bc_classes_reweigh(context, &pool, search->course.target, &search->best,
                              search->course.nearest, &classes));
    return enter(context, search, 0, &classes, &pool);
}

static bc_status mix_in_rows(bc_context *context, bc_class_search *search) {
    const size_t rows = search->data->rows.rows;
    const size_t room =
        search->fixed_count > 0 ? search->fixed_count : bc_most_classes(search->data->rows.dim);
    double share =
        MARGIN / fmax(search->best.error / search->course.tolerance, search->best.total_error);
    if (share < LEAST_SHARE || rows + search->best.count > room)
        share = 0;
    if (rows > room)
        return BC_OK;
    BC_SCRATCH(pool);
    bc_classes classes;
    BC_TRY(bc_classes_with_rows(context, &pool, search->course.target, search->data, &search->best,
                                share, &classes));
    BC_TRY(bc_classes_pad(context, &pool, dim_of(search), search->fixed_count, &classes));
    make_best(search, &classes, &pool);
    const bc_step step = {
        .lambda = 1, .accepted = true, .residual = classes.error, .classes = classes.count};
    return bc_log_step(context, search->course.log, &step);
}

/* 0 if there is none worth trying. */
static size_t next_count(const bc_class_search *search, size_t count) {
    const size_t dim = dim_of(search);
    size_t most = bc_most_classes(search->course.target->model_dim);
    if (search->data != NULL)
        most = bc_min(most, search->data->rows.rows);
    const size_t next = bc_min(GROWTH * count, most);
    const bool affordable = FEWEST_STEPS * bc_descent_cost(dim, next) <= search->course.budget;
    return search->fixed_count == 0 && !is_narrow(search) && affordable && next > count ? next : 0;
}

/* Whether more than `count` classes might do, given the error before those were tried. Few classes
   cannot have correlations of full rank, however slowly they improve. */
static bool is_promising(const bc_class_search *search, size_t count, double before) {
    const double error = search->best.error;
    const bool is_moving = error < STANDSTILL * before || search->data != NULL;
    return error < WORTH_GROWING * before || (error < 2 * search->course.tolerance && is_moving) ||
           count < 4 * dim_of(search);
}

/* The first classes of the descent are smoother than pursued ones, and come first while they are
   cheap or stand a chance. */
static bc_status try_first(bc_context *context, bc_class_search *search) {
    const bool pursues_first = relies_on_pursuit(search);
    if (pursues_first)
        BC_TRY(try_pursuit(context, search));
    if (!is_done(search) && search->course.budget > 0)
        BC_TRY(try_count(context, search, first_count(search)));
    if (!is_done(search) && !pursues_first && can_pursue(search))
        BC_TRY(try_pursuit(context, search));
    return BC_OK;
}

bc_status bc_classes_meet(bc_context *context, bc_class_search *search) {
    search->course.nearest = false;
    search->course.minds_total = search->course.lambda == 1;
    search->course.budget = budget_for(search);
    search->best = (bc_classes){.error = INFINITY};
    BC_TRY(try_first(context, search));
    for (size_t count = next_count(search, first_count(search)); count > 0 && !is_done(search);
         count = next_count(search, count)) {
        const double before = search->best.error;
        BC_TRY(try_count(context, search, count));
        if (!is_promising(search, count, before))
            break;
    }
    if (!is_met(search) && is_narrow(search))
        BC_TRY(try_reweighing(context, search));
    if (!is_done(search) && search->data != NULL)
        BC_TRY(mix_in_rows(context, search));
    return BC_OK;
}

bc_status bc_classes_resume(bc_context *context, bc_class_search *search) {
    BC_SCRATCH(pool);
    bc_classes classes;
    const bc_classes *best = &search->best;
    BC_TRY(bc_classes_new(context, &pool, dim_of(search), best->count, &classes));
    BC_TRY(bc_paced_copy(context, classes.weight, best->weight, best->count));
    BC_TRY(bc_paced_copy(context, classes.probability, best->probability,
                         dim_of(search) * best->count));
    search->course.minds_total = false;
    search->course.budget = budget_for(search);
    search->best.error = INFINITY;
    return enter(context, search, MOST_STEPS, &classes, &pool);
}

bc_status bc_classes_prove(bc_context *context, bc_class_search *search, const bc_proof *proof) {
    const bc_class_target *target = search->course.target;
    const size_t count = first_count(search);
    const size_t steps = (size_t)(proof->budget / bc_descent_cost(dim_of(search), count));
    BC_SCRATCH(pool);
    bc_classes start;
    search->course.budget = proof->budget;
    search->fixed_count = 0;
    BC_TRY(bc_classes_from_moments(context, &pool, target, count, &start));
    if (proof->stretches) {
        bc_classes stretched;
        BC_TRY(bc_classes_stretch(context, &pool, target, &start, steps, &stretched));
        return enter(context, search, 0, &stretched, &pool);
    }
    BC_TRY(enter(context, search, is_narrow(search) ? bc_min(steps, MOST_NARROW_STEPS) : steps,
                 &start, &pool));
    return !is_met(search) && is_narrow(search) ? try_reweighing(context, search) : BC_OK;
}

bc_status bc_classes_approach(bc_context *context, bc_class_search *search) {
    const size_t dim = dim_of(search);
    search->course.nearest = true;
    search->course.minds_total = false;
    search->course.budget = budget_for(search) / (relies_on_pursuit(search) ? 1 : 2);
    search->best = (bc_classes){0};
    size_t count = first_count(search);
    if (search->fixed_count == 0 && search->data == NULL)
        count = bc_max(count, bc_min(dim * dim / 2, 4 * USUAL_COUNT));
    BC_TRY(try_count(context, search, count));
    return is_narrow(search) ? try_reweighing(context, search) : BC_OK;
}
