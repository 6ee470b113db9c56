/* The moments of sparse data have many pairs that few rows share, or none. Classes must then be
   much like those rows, each with the right weight, and no cloud of random ones is near them. So
   they are grown from nothing, in sweeps. A pair that falls short is a pattern below the residual's
   plane, and becomes a class. sparse.c then improves every class in turn, which lets it take in
   variables, change its weight, or die. Last, prices.c presses on the errors that are left.

   Each class sees what the one before it did, so this runs on one thread.
   scripts/bench/constants measures what each constant is worth. */
#include "family/classes/pursuit.h"

#include "base/pace.h"
#include "family/classes/prices.h"
#include "rules/finding.h"

/* The mean chance of a variable's rarer value. Denser classes cost more, and stall sooner. */
static const double MOST_SPARSE = 0.2;

/* The share of the tolerance that is aimed at. If making the means exact then takes the classes
   outside the tolerance, the next is tried. */
static const double AIMS[] = {0.9, 0.65, 0.45};

/* In units of that aim: the band of the prices, and the shortfall of a pair that starts a class. */
static const double BAND = 0.67;
static const double SHORTFALL = 1.5;

/* A new class is improved so often before the next is added. */
enum { GROWING_VISITS = 2 };

/* After the first check, the error must fall to this share each time that the sweeps double. */
static const double STALLED = 0.9;
enum { FIRST_CHECK = 32 };

/* In the units of bc_sparse_classes.work: some seven seconds. It grows from 1,000 variables on.
   Classes that have come within so many times the aim get as much again. */
static const double BUDGET = 4e9;
static const double NEAR = 4;

typedef struct {
    const bc_course *course;
    bc_sparse_classes sparse;
    bc_prices prices;
    bc_random random;
    size_t *order; /* of the visits */
    size_t sweeps;
    double aim;
} pursuer;

bool bc_classes_are_sparse(const bc_class_target *target) {
    double rarer = 0;
    for (size_t i = 0; i < target->moments.dim; i++)
        rarer += fmin(target->moments.mean[i], 1 - target->moments.mean[i]);
    return rarer <= MOST_SPARSE * (double)target->moments.dim;
}

bool bc_classes_look_counted(const bc_class_target *target) {
    const bc_moments *moments = &target->moments;
    size_t empty = 0;
    for (size_t i = 0; i < moments->dim && empty < moments->dim; i++)
        for (size_t j = 0; j < target->groups[target->group_of[i]].first; j++)
            empty += bc_moments_cross(moments, i, j) <=
                     BC_NEGLIGIBLE_SHARE * moments->mean[i] * moments->mean[j];
    return empty >= moments->dim;
}

static bc_status improve(bc_context *context, bc_sparse_classes *sparse, size_t class) {
    const size_t before = sparse->work;
    if (sparse->height[class] > 0)
        bc_sparse_improve(sparse, class);
    return bc_pace(context, sparse->work - before);
}

/* Each try takes a variable at random, and the pair of it that falls shortest. */
static bc_status add_classes(bc_context *context, pursuer *job) {
    bc_sparse_classes *sparse = &job->sparse;
    for (size_t tries = 0; tries < sparse->dim && sparse->count < sparse->most; tries++) {
        const size_t i = bc_random_below(&job->random, sparse->dim);
        const float *row = sparse->pairs + i * sparse->dim;
        size_t j = 0;
        for (size_t other = 1; other < sparse->dim; other++)
            j = row[other] < row[j] ? other : j;
        BC_TRY(bc_pace(context, sparse->dim));
        if (!((double)row[j] < -SHORTFALL * job->aim * job->course->tolerance))
            continue;
        bc_sparse_add_pair(sparse, i, j);
        for (int visits = 0; visits < GROWING_VISITS; visits++)
            BC_TRY(improve(context, sparse, sparse->count - 1));
    }
    return BC_OK;
}

static bc_status improve_in_random_order(bc_context *context, pursuer *job) {
    for (size_t k = 0; k < job->sparse.count; k++) {
        const size_t place = bc_random_below(&job->random, k + 1);
        job->order[k] = job->order[place];
        job->order[place] = k;
    }
    for (size_t k = 0; k < job->sparse.count; k++)
        BC_TRY(improve(context, &job->sparse, job->order[k]));
    bc_sparse_prune(&job->sparse);
    return BC_OK;
}

/* As a multiple of what is aimed at. */
static double distance_left(const pursuer *job) {
    const bc_prices *prices = &job->prices;
    return fmax(prices->worst / job->course->tolerance, bc_total_error(&prices->total)) / job->aim;
}

static bc_status sweep(bc_context *context, pursuer *job) {
    BC_TRY(bc_prices_add(context, &job->prices));
    BC_TRY(add_classes(context, job));
    BC_TRY(improve_in_random_order(context, job));
    BC_TRY(bc_prices_remove(context, &job->prices));
    job->sparse.work += BC_COST_PASS * job->sparse.dim * job->sparse.dim / 2;
    BC_TRY(bc_prices_review(context, &job->prices, false));
    job->sweeps++;
    BC_TRY(bc_prices_raise(context, &job->prices, job->sweeps,
                           BAND * job->aim * job->course->tolerance));
    if (distance_left(job) <= 1)
        BC_TRY(bc_prices_review(context, &job->prices, true));
    const bc_event event = {.kind = BC_EVENT_NEWTON,
                            .step = job->sweeps,
                            .classes = job->sparse.count,
                            .exact = true,
                            .lambda = job->course->lambda,
                            .residual = job->prices.worst};
    return bc_notify(context, &event);
}

static bc_status sweep_until_near(bc_context *context, pursuer *job) {
    double least = INFINITY, least_before = INFINITY;
    const double budget = BUDGET * fmax(bc_square((double)job->sparse.dim / 1000), 1);
    size_t check = job->sweeps + FIRST_CHECK;
    while (least > 1 && (double)job->sparse.work < (least < NEAR ? 2 : 1) * budget) {
        BC_TRY(sweep(context, job));
        least = fmin(least, distance_left(job));
        if (job->sweeps < check)
            continue;
        if (least >= STALLED * least_before)
            break;
        least_before = least;
        check *= 2;
    }
    return BC_OK;
}

/* Makes the means exact and the groups exclusive, which gives the classes their true errors. */
static bc_status finish(bc_context *context, bc_pool *pool, const pursuer *job,
                        bc_classes *classes) {
    bc_course course = *job->course;
    course.most_steps = 0;
    course.steps_before = job->sweeps;
    bc_pool_release(pool);
    BC_TRY(bc_sparse_collect(context, pool, &job->sparse, classes));
    return bc_course_run(context, &course, classes);
}

bc_status bc_classes_pursue(bc_context *context, bc_pool *pool, const bc_course *course,
                            size_t most, bc_classes *classes) {
    BC_SCRATCH(scratch);
    pursuer job = {.course = course,
                   .random = bc_random_start(0, BC_STREAM_CLASSES),
                   .order = BC_NEW(&scratch, size_t, most)};
    BC_TRY(bc_sparse_new(context, &scratch, &course->target->moments, most - 1, &job.sparse));
    BC_TRY(bc_prices_new(context, &scratch, course, &job.sparse, &job.prices));
    for (size_t k = 0; k < sizeof AIMS / sizeof *AIMS; k++) {
        job.aim = AIMS[k];
        BC_TRY(sweep_until_near(context, &job));
        BC_TRY(finish(context, pool, &job, classes));
        if (bc_classes_are_done(classes, course->tolerance) || distance_left(&job) > 1)
            break;
    }
    return BC_OK;
}
