/* Near the edge of what is possible, classes need weights of their own choosing. If classes of
   total weight W have the target's means and correlations, then with their weights divided by W
   they have the correlations over W. So the least such W is 1 over the reach.

   That is sought by the method of multipliers, with one step of accelerated projected gradient
   between changes of the prices. The errors are weighed as in metric.c. The price of weight falls
   as the steps go by. Once W is below 1, or the steps run short, the prices are dropped, and least
   squares takes the errors to 0 while W rises a little. A step costs two products of O(classes
   dim²), in single precision. scripts/bench/constants measures what each constant is worth. They
   suit 100 variables; below about 64 a lower first pressure would be quicker. */
#include "family/classes/stretch.h"

#include <cblas.h>
#include <string.h>

#include "base/linear.h"
#include "base/pace.h"
#include "base/products.h"
#include "base/share.h"
#include "family/classes/cone.h"

/* The price of weight. A high one moves the classes quickly, and a low one leaves small errors. */
static const double FIRST_PRESSURE = 5;
static const double LAST_PRESSURE = 0.03;

/* How fast an error's price follows it. */
static const float PRICE_RATE = 0.1F;

static const float FIRST_RATE = 0.25F;
static const float GROWTH = 1.005F;
static const float SHRINKAGE = 0.7F;
static const double MOST_MOMENTUM = 0.98;

/* Least squares raises W by several times the worst error. It seldom needs this many steps,
   and ends at this error. */
static const double FIRST_MARGIN = 6;
enum { FINISHING_STEPS = 200 };
static const double MET = 4e-7;

typedef struct {
    float *columns;
    float *errors;  /* with the total weight first, and 0 on the rest of the diagonal */
    float *weighed; /* with 0 on all of the diagonal */
} point;

typedef struct {
    bc_cone cone;
    size_t size;
    point now, other;         /* the other is the last or the next */
    float *vectors, *weights; /* the target's eigenvectors, and what an error along two counts */
    float *prices;
    float *slope, *square, *gradient; /* workspace */
    float rate;
    size_t run; /* steps accepted in a row */
    size_t taken, most_steps;
    double pressure; /* 0 for least squares alone */
} stretcher;

static bc_status set_metric(bc_context *context, const bc_moments *target, const stretcher *job) {
    const size_t size = job->size;
    BC_SCRATCH(pool);
    double *matrix = BC_NEW(&pool, double, size *size);
    double *values = BC_NEW(&pool, double, size);
    BC_TRY(bc_pool_check(context, &pool));
    matrix[0] = bc_square((double)BC_CONE_HEIGHT);
    for (size_t i = 1; i < size; i++)
        memcpy(matrix + i * size + 1, target->corr + (i - 1) * target->dim,
               target->dim * sizeof *matrix);
    BC_TRY(bc_eigen(context, matrix, size, size, values));
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < size; j++) {
            job->vectors[i * size + j] = (float)matrix[i * size + j];
            job->weights[i * size + j] = (float)(2 / (fmax(values[i], 1) + fmax(values[j], 1)));
        }
    }
    return BC_OK;
}

/* out = Q in Qᵀ, or Qᵀ in Q, where the rows of Q are the eigenvectors. */
static void turn(const stretcher *job, bool back, const float *in, float *out) {
    const int n = (int)job->size;
    cblas_sgemm(CblasRowMajor, back ? CblasTrans : CblasNoTrans, CblasNoTrans, n, n, n, 1,
                job->vectors, n, in, n, 0, job->square, n);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, back ? CblasNoTrans : CblasTrans, n, n, n, 1,
                job->square, n, job->vectors, n, 0, out, n);
}

static bc_status measure(bc_context *context, const stretcher *job, const point *at) {
    const size_t size = job->size;
    BC_TRY(bc_row_products_single(context, at->columns, size, job->cone.count, at->errors));
    for (size_t i = 1; i < size; i++) {
        for (size_t j = 1; j < size; j++)
            at->errors[i * size + j] -= (float)bc_moments_corr(job->cone.target, i - 1, j - 1);
        at->errors[i * size + i] = 0;
    }
    const float total = at->errors[0];
    at->errors[0] = 0;
    turn(job, false, at->errors, at->weighed);
    for (size_t k = 0; k < size * size; k++)
        at->weighed[k] *= job->weights[k];
    turn(job, true, at->weighed, at->weighed);
    for (size_t i = 0; i < size; i++)
        at->weighed[i * size + i] = 0;
    at->errors[0] = total;
    return BC_OK;
}

static double loss_at(const stretcher *job, const point *at) {
    const int count = (int)(job->size * job->size);
    return cblas_dsdot(count, at->weighed, 1, at->errors, 1) +
           2 * cblas_dsdot(count, job->prices, 1, at->errors, 1);
}

static double total_weight(const stretcher *job) {
    return (double)(job->now.errors[0] / (BC_CONE_HEIGHT * BC_CONE_HEIGHT));
}

static double worst_error(const stretcher *job) {
    const float *errors = job->now.errors + 1;
    return fabs((double)errors[cblas_isamax((int)(job->size * job->size - 1), errors, 1)]);
}

static void look_ahead(const stretcher *job, float momentum, size_t i) {
    const float *now = job->now.columns + i * job->cone.count;
    float *other = job->other.columns + i * job->cone.count;
#pragma omp simd
    for (size_t k = 0; k < job->cone.count; k++)
        other[k] = now[k] + momentum * (now[k] - other[k]);
}

static bc_status propose(bc_context *context, const stretcher *job) {
    const size_t size = job->size;
    const size_t count = job->cone.count;
    const float momentum = (float)fmin((double)job->run / (double)(job->run + 3),
                                       job->pressure > 0 ? MOST_MOMENTUM : 1);
    for (size_t k = 0; k < size * size; k++)
        job->slope[k] = job->prices[k] + job->now.weighed[k] +
                        momentum * (job->now.weighed[k] - job->other.weighed[k]);
    BC_SHARE(context->threads, i, 0, size, look_ahead(job, momentum, i));
    BC_TRY(bc_multiply(context, &(bc_product){size, count, size, .left = {job->slope, size, false},
                                              .right = {job->other.columns, count, false},
                                              .out = job->gradient}));
    BC_TRY(bc_cone_move(context, &job->cone, job->gradient, job->rate, job->other.columns));
    return measure(context, job, &job->other);
}

static bc_status step(bc_context *context, stretcher *job) {
    BC_TRY(propose(context, job));
    const double before = loss_at(job, &job->now);
    if (loss_at(job, &job->other) <= before + 1e-5 * fabs(before)) {
        const point last = job->now;
        job->now = job->other;
        job->other = last;
        job->run++;
        job->rate *= GROWTH;
    } else {
        job->run = 0;
        job->rate *= SHRINKAGE;
    }
    if (job->pressure > 0)
        cblas_saxpy((int)(job->size * job->size), PRICE_RATE, job->now.weighed, 1, job->prices, 1);
    return bc_progress(context, BC_EVENT_WORK, (double)++job->taken, (double)job->most_steps);
}

/* The errors' prices are in proportion to it. */
static void set_pressure(stretcher *job, double pressure) {
    const float ratio = job->pressure > 0 ? (float)(pressure / job->pressure) : 0;
    cblas_sscal((int)(job->size * job->size), ratio, job->prices, 1);
    job->prices[0] = (float)pressure / (BC_CONE_HEIGHT * BC_CONE_HEIGHT);
    job->pressure = pressure;
    job->run = ratio > 0 ? job->run : 0;
}

/* What the total would be without the errors, to first order. */
static double settled_total(const stretcher *job) {
    const int count = (int)(job->size * job->size);
    return (cblas_dsdot(count, job->prices, 1, job->now.errors, 1) +
            cblas_dsdot(count, job->now.weighed, 1, job->now.errors, 1)) /
           job->pressure;
}

static bc_status press(bc_context *context, stretcher *job, double margin) {
    while (job->taken + FINISHING_STEPS < job->most_steps) {
        const double done = (double)job->taken / (double)(job->most_steps - FINISHING_STEPS);
        set_pressure(job, FIRST_PRESSURE * pow(LAST_PRESSURE / FIRST_PRESSURE, done * done));
        BC_TRY(step(context, job));
        if (fmax(total_weight(job), settled_total(job)) + margin * worst_error(job) < 1)
            break;
    }
    return BC_OK;
}

static bc_status run(bc_context *context, stretcher *job) {
    double margin = FIRST_MARGIN;
    do {
        BC_TRY(press(context, job, margin));
        set_pressure(job, 0);
        for (size_t k = 0; k < 2 * FINISHING_STEPS && worst_error(job) > MET; k++)
            BC_TRY(step(context, job));
        margin *= 1.5;
    } while (total_weight(job) > 1 && job->taken + 2 * FINISHING_STEPS < job->most_steps);
    return BC_OK;
}

static point new_point(bc_pool *pool, size_t size, size_t count) {
    return (point){BC_NEW(pool, float, size *count), BC_NEW(pool, float, size *size),
                   BC_NEW(pool, float, size *size)};
}

bc_status bc_classes_stretch(bc_context *context, bc_pool *pool, const bc_class_target *target,
                             const bc_classes *start, size_t steps, bc_classes *result) {
    const size_t size = target->moments.dim + 1;
    BC_SCRATCH(scratch);
    stretcher job = {.size = size,
                     .now = new_point(&scratch, size, start->count),
                     .other = new_point(&scratch, size, start->count),
                     .vectors = BC_NEW(&scratch, float, size *size),
                     .weights = BC_NEW(&scratch, float, size *size),
                     .prices = BC_NEW(&scratch, float, size *size),
                     .slope = BC_NEW(&scratch, float, size *size),
                     .square = BC_NEW(&scratch, float, size *size),
                     .gradient = BC_NEW(&scratch, float, size * start->count),
                     .rate = FIRST_RATE,
                     .most_steps = steps};
    BC_TRY(bc_pool_check(context, &scratch));
    BC_TRY(bc_cone_new(context, &scratch, &target->moments, start, job.now.columns, &job.cone));
    BC_TRY(set_metric(context, &target->moments, &job));
    BC_TRY(measure(context, &job, &job.now));
    BC_TRY(run(context, &job));
    return bc_cone_classes(context, pool, &job.cone, job.now.columns, result);
}
