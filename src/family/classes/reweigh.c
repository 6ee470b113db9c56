/* On the edge of what is possible, classes must be patterns with exactly the right weights, which
   the descent does not change. A model's errors are linear in its weights, so the best are a point
   of least norm in a convex hull (Wolfe), and that is non-negative least squares. Its columns are
   the classes found so far, and then patterns: by local search, or up to 28 variables by listing
   them all, which makes the result the best there is. O(dim⁶) in all. */
#include "family/classes/reweigh.h"

#include <cblas.h>
#include <string.h>

#include "base/least.h"
#include "base/nonnegative.h"
#include "base/pace.h"

enum { MOST_STARTS = 512, COLUMNS_AN_EQUATION = 40, TURNS_A_LOOK = 8 };

/* With the residual, for a column to be worth taking. */
static const double LEAST_COSINE = 1e-11;

static const double NEAR_ENOUGH = 1e-13;

/* For the nearest target, an error in a mean counts this much more than one in a pair. */
static const double WEIGHT_OF_MEANS = 1e3;

/* A column's label is a class's number, or the number of classes plus a pattern. Its entries are
   1, then a triangle of the errors that it would have by itself. */
typedef struct {
    const bc_class_target *target;
    const bc_classes *classes;
    size_t dim, length;
    double scale[BC_MOST_REWEIGHED_DIM], weight_of_means;
    bc_nonnegative problem;
    double *columns; /* of the classes, each of length 1 */
    double *gains;   /* by class */
    double *column;
    double *cost; /* a triangle: a pattern's loss, but for a constant */
    double goal[BC_MOST_REWEIGHED_DIM][BC_MOST_REWEIGHED_DIM]; /* the covariances, scaled */
    bc_random random;
} reweigher;

static double probability_in(const reweigher *job, size_t label, size_t i) {
    const size_t count = job->classes->count;
    if (label < count)
        return job->classes->probability[i * count + label];
    return (double)((label - count) >> i & 1);
}

static bool are_grouped(const reweigher *job, size_t i, size_t j) {
    return job->target->group_of[i] == job->target->group_of[j];
}

/* Returns its length. */
static double fill_column(const reweigher *job, size_t label, double *column) {
    const bc_moments *moments = &job->target->moments;
    double standard[BC_MOST_REWEIGHED_DIM];
    column[0] = 1;
    for (size_t i = 0; i < job->dim; i++) {
        double *row = column + 1 + bc_triangle(i);
        standard[i] = (probability_in(job, label, i) - moments->mean[i]) / job->scale[i];
        for (size_t j = 0; j < i; j++)
            row[j] = are_grouped(job, i, j) ? 0 : standard[i] * standard[j] - job->goal[i][j];
        row[i] = job->weight_of_means * standard[i];
    }
    return sqrt(cblas_ddot((int)job->length, column, 1, column, 1));
}

static void set_cost(const reweigher *job) {
    const double *residual = job->problem.residual + 1;
    const double *mean = job->target->moments.mean;
    double *cost = job->cost;
    for (size_t i = 0; i < job->dim; i++) {
        const size_t row = bc_triangle(i);
        cost[row + i] = -job->weight_of_means * residual[row + i] / job->scale[i];
        for (size_t j = 0; j < i; j++) {
            cost[row + j] = -residual[row + j] / job->scale[i] / job->scale[j];
            cost[row + i] -= cost[row + j] * mean[j];
            cost[bc_triangle(j) + j] -= cost[row + j] * mean[i];
        }
    }
    const double forbidden = 2 * cblas_dasum((int)bc_triangle(job->dim), cost, 1);
    for (size_t i = 0; i < job->dim; i++)
        for (size_t j = 0; j < i; j++)
            if (are_grouped(job, i, j))
                cost[bc_triangle(i) + j] = forbidden;
}

/* `field[j]` is what x_j = 1 takes off the cost, given the others. */
static size_t flip(const reweigher *job, size_t pattern, size_t i, double *field) {
    const double sign = pattern >> i & 1 ? -1 : 1;
    for (size_t j = 0; j < job->dim; j++)
        if (j != i)
            field[j] -= sign * job->cost[bc_pair_place(i, j)];
    return pattern ^ (size_t)1 << i;
}

/* Steepest ascent by single flips, from a row drawn from one of the columns in use. */
static size_t climb(reweigher *job) {
    const size_t label = job->problem.label[bc_random_below(&job->random, job->problem.count)];
    double field[BC_MOST_REWEIGHED_DIM] = {0};
    size_t pattern = 0;
    for (size_t i = 0; i < job->dim; i++)
        field[i] = -job->cost[bc_triangle(i) + i];
    for (size_t i = 0; i < job->dim; i++)
        if (bc_random_uniform(&job->random) < 0.05 + 0.9 * probability_in(job, label, i))
            pattern = flip(job, pattern, i, field);
    for (size_t flips = 0; flips < 4 * job->dim; flips++) {
        size_t best = job->dim;
        double most = 0;
        for (size_t i = 0; i < job->dim; i++) {
            const double gain = pattern >> i & 1 ? -field[i] : field[i];
            best = gain > most ? i : best;
            most = gain > most ? gain : most;
        }
        if (best == job->dim)
            break;
        pattern = flip(job, pattern, best, field);
    }
    return pattern;
}

typedef struct {
    size_t label;
    double cosine;
} candidate;

static void consider(const reweigher *job, size_t pattern, double distance, candidate *best) {
    const size_t label = job->classes->count + pattern;
    const double length = fill_column(job, label, job->column);
    const double cosine =
        cblas_ddot((int)job->length, job->column, 1, job->problem.residual, 1) / length / distance;
    if (cosine > best->cosine)
        *best = (candidate){label, cosine};
}

static bc_status find_pattern(bc_context *context, reweigher *job, double distance,
                              candidate *best) {
    set_cost(job);
    for (size_t start = 0; start < MOST_STARTS; start++) {
        consider(job, climb(job), distance, best);
        if (best->cosine > LEAST_COSINE)
            return BC_OK;
    }
    if (job->dim > BC_MOST_ENUMERATED_DIM)
        return BC_OK;
    bc_least least;
    BC_TRY(bc_least_quadratic(context, job->cost, job->dim, &least));
    consider(job, least.pattern, distance, best);
    return BC_OK;
}

static candidate find_class(const reweigher *job, double distance) {
    const size_t count = job->classes->count;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)count, (int)job->length, 1 / distance,
                job->columns, (int)job->length, job->problem.residual, 1, 0, job->gains, 1);
    size_t best = 0;
    for (size_t k = 1; k < count; k++)
        best = job->gains[k] > job->gains[best] ? k : best;
    return (candidate){best, job->gains[best]};
}

/* Late on, patterns win nearly every turn, and looking through the classes costs more than all
   else. So after a pattern has won they are asked only now and then, or when no pattern will do. */
static bc_status find_column(bc_context *context, reweigher *job, size_t turn, double distance,
                             candidate *best) {
    const bool asks_classes = best->label < job->classes->count || turn % TURNS_A_LOOK == 0;
    *best = asks_classes ? find_class(job, distance) : (candidate){0, 0};
    if (job->problem.count > 0)
        BC_TRY(find_pattern(context, job, distance, best));
    if (!asks_classes && !(best->cosine > LEAST_COSINE))
        *best = find_class(job, distance);
    return BC_OK;
}

static bc_status solve(bc_context *context, reweigher *job) {
    candidate best = {0, 0};
    for (size_t turn = 0; turn < COLUMNS_AN_EQUATION * job->length; turn++) {
        const double distance = cblas_dnrm2((int)job->length, job->problem.residual, 1);
        if (distance <= NEAR_ENOUGH)
            break;
        BC_TRY(find_column(context, job, turn, distance, &best));
        (void)fill_column(job, best.label, job->column);
        if (turn > 0 && !(best.cosine > LEAST_COSINE))
            break;
        if (!bc_nonnegative_offer(&job->problem, job->column, best.label))
            break;
        BC_TRY(bc_pace(context, job->length * (4 * job->length + job->classes->count)));
    }
    return BC_OK;
}

static bc_status collect(bc_context *context, bc_pool *pool, const reweigher *job,
                         bc_classes *result) {
    const size_t count = job->problem.count;
    const double total = bc_sum(job->problem.weight, count);
    BC_TRY(bc_classes_new(context, pool, job->dim, count, result));
    for (size_t k = 0; k < count; k++) {
        result->weight[k] = job->problem.weight[k] / total;
        for (size_t i = 0; i < job->dim; i++)
            result->probability[i * count + k] = probability_in(job, job->problem.label[k], i);
    }
    return BC_OK;
}

static bc_status run(bc_context *context, bc_pool *pool, const bc_class_target *target,
                     const bc_classes *classes, bool nearest, reweigher *job) {
    const size_t dim = target->moments.dim;
    const size_t length = 1 + bc_triangle(dim);
    *job = (reweigher){.target = target,
                       .classes = classes,
                       .dim = dim,
                       .length = length,
                       .weight_of_means = nearest ? WEIGHT_OF_MEANS : 1,
                       .columns = BC_NEW(pool, double, classes->count *length),
                       .gains = BC_NEW(pool, double, classes->count),
                       .column = BC_NEW(pool, double, length),
                       .cost = BC_NEW(pool, double, length),
                       .random = bc_random_start(0, BC_STREAM_CLASSES)};
    BC_TRY(bc_nonnegative_new(context, pool, length, &job->problem));
    for (size_t i = 0; i < dim; i++) {
        job->scale[i] = bc_class_scale(target, nearest, i);
        for (size_t j = 0; j < i; j++)
            job->goal[i][j] =
                bc_moments_covariance(&target->moments, i, j) / job->scale[i] / job->scale[j];
    }
    BC_TRY_EACH(context, k, classes->count, length * BC_COST_PASS) {
        double *column = job->columns + k * length;
        cblas_dscal((int)length, 1 / fill_column(job, k, column), column, 1);
    }
    return solve(context, job);
}

bc_status bc_classes_reweigh(bc_context *context, bc_pool *pool, const bc_class_target *target,
                             const bc_classes *classes, bool nearest, bc_classes *result) {
    BC_SCRATCH(scratch);
    reweigher job;
    BC_TRY(run(context, &scratch, target, classes, nearest, &job));
    return collect(context, pool, &job, result);
}

bc_status bc_classes_separate(bc_context *context, const bc_class_target *target,
                              const bc_classes *classes, double *triangle) {
    BC_SCRATCH(scratch);
    reweigher job;
    BC_TRY(run(context, &scratch, target, classes, false, &job));
    set_cost(&job);
    const bool is_apart = cblas_dnrm2((int)job.length, job.problem.residual, 1) > NEAR_ENOUGH;
    for (size_t k = 0; k < bc_triangle(job.dim); k++)
        triangle[k] = is_apart ? job.cost[k] : 0;
    return BC_OK;
}
