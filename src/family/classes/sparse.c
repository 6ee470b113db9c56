/* Coordinate descent on one class, as in non-negative matrix factorisation (Cichocki and Phan).
   The cross-moments are sums of products of entries, and the means sums of entries times heights,
   so the loss is a quadratic in each entry and in the class's weight, and each step is exact. A
   light class thus takes as long a step as it can bear, which no common rate would allow it.

   A class with n entries above 0 costs O(n dim) for its slopes, and O(n²) for the rest.
   scripts/bench/constants measures what each constant is worth. */
#include "family/classes/sparse.h"

#include <string.h>

#include "base/linear.h"
#include "base/pace.h"

/* What the squared error of a mean, or of the total weight, counts beside a pair's. */
static const float ON_MEANS = 9;

/* A variable joins a class if its slope is at least this share of the steepest outside it. That
   keeps classes short and so sweeps cheap, but long rows then take more sweeps to grow. */
static const float JOINING_SHARE = 0.35F;

/* Each step is this multiple of the best one, as in successive over-relaxation. */
static const float OVERSHOOT = 1.3F;

/* The class in hand. The residuals hold it as it was before, until the visit ends. */
typedef struct {
    size_t count; /* of its members, and those that may join */
    float old_height, height;
    float square, overlap; /* the sums of the new entries times themselves, and times the old */
    float form;            /* the pairs' residuals, times the new entries on both sides */
} visit;

/* Unlike fmaxf, this is no call. */
static float greater(float a, float b) {
    return a > b ? a : b;
}

/* Leaves in `slope` the pairs' residuals times the entries. Returns the steepest outside. */
static float find_slopes(const bc_sparse_classes *sparse, const float *entries, float height) {
    size_t count = 0;
    for (size_t i = 0; i < sparse->dim; i++) {
        sparse->members[count] = (uint32_t)i;
        sparse->before[count] = entries[i];
        count += entries[i] > 0;
    }
    sparse->loops->add_rows(sparse->pairs, sparse->dim, sparse->members, sparse->before, count,
                            sparse->slope);
    float steepest = 0;
#pragma omp simd reduction(min : steepest)
    for (size_t i = 0; i < sparse->dim; i++) {
        const float slope = sparse->slope[i] + sparse->on_mean[i] * height * sparse->means[i];
        const float outside = entries[i] > 0 ? 0 : slope;
        steepest = outside < steepest ? outside : steepest;
    }
    return steepest;
}

static visit begin_visit(const bc_sparse_classes *sparse, size_t class) {
    const float *entries = sparse->entries + class * sparse->dim;
    const float height = sparse->height[class];
    const float joining = JOINING_SHARE * find_slopes(sparse, entries, height);
    visit now = {.old_height = height, .height = height};
    for (size_t i = 0; i < sparse->dim; i++) {
        const bool joins =
            sparse->slope[i] + sparse->on_mean[i] * height * sparse->means[i] < joining;
        sparse->members[now.count] = (uint32_t)i;
        now.count += (size_t)joins | (size_t)(entries[i] > 0);
    }
    for (size_t a = 0; a < now.count; a++) {
        const size_t i = sparse->members[a];
        const float entry = entries[i];
        sparse->before[a] = sparse->after[a] = entry;
        sparse->member_slope[a] = sparse->slope[i];
        now.form += entry * sparse->slope[i];
        now.square += entry * entry;
    }
    now.overlap = now.square;
    return now;
}

/* Members move from the last to the first, so only the earlier ones' slopes are kept up. */
static void move_entry(const bc_sparse_classes *sparse, visit *now, size_t a) {
    const size_t i = sparse->members[a];
    const float old = sparse->before[a], on_mean = sparse->on_mean[i] * now->height;
    const float slope =
        sparse->member_slope[a] + on_mean * sparse->means[i] + old * (now->square - now->overlap);
    const float curvature = greater(now->square - old * old, 0) + on_mean * now->height;
    const float best = old - OVERSHOOT * slope / curvature, most = now->height / sparse->sd[i];
    const float entry = greater(best < most ? best : most, 0), change = entry - old;
    if (change == 0)
        return;
    now->square += change * (entry + old);
    now->overlap += change * old;
    now->form += 2 * change * sparse->member_slope[a];
    sparse->after[a] = entry;
    const float *row = sparse->pairs + i * sparse->dim;
    for (size_t b = 0; b < a; b++)
        sparse->member_slope[b] += change * row[sparse->members[b]];
}

/* With the entries fixed, this trades weight for probability, and leaves the pairs as they are. */
static void move_height(const bc_sparse_classes *sparse, visit *now) {
    const float height = now->height;
    const float excess = (float)sparse->weight;
    float least = 0;
    float slope = 2 * ON_MEANS * height * excess;
    float curvature = ON_MEANS * (4 * height * height + 2 * fabsf(excess));
    for (size_t a = 0; a < now->count; a++) {
        const size_t i = sparse->members[a];
        const float entry = sparse->after[a], change = entry - sparse->before[a];
        least = greater(least, entry * sparse->sd[i]);
        slope += sparse->on_mean[i] * entry * (sparse->means[i] + height * change);
        curvature += sparse->on_mean[i] * entry * entry;
    }
    now->height = greater(least, height - OVERSHOOT * slope / curvature);
}

/* The best multiple of the class's weight. */
static double best_multiple(const bc_sparse_classes *sparse, const visit *now) {
    const double height = now->height, old_height = now->old_height, weight = height * height;
    double with_itself = bc_square((double)now->square);
    double with_old = bc_square((double)now->overlap);
    double slope = (double)ON_MEANS * weight * (sparse->weight + weight - old_height * old_height);
    double curvature = (double)ON_MEANS * weight * weight;
    for (size_t a = 0; a < now->count; a++) {
        const size_t i = sparse->members[a];
        const double entry = sparse->after[a], old = sparse->before[a], part = height * entry;
        const double on_mean = sparse->on_mean[i];
        with_itself -= bc_square(entry * entry);
        with_old -= bc_square(entry * old);
        slope += on_mean * part * ((double)sparse->means[i] + part - old_height * old);
        curvature += on_mean * part * part;
    }
    slope += ((double)now->form + with_itself - with_old) / 2;
    curvature += fmax(with_itself, 0) / 2;
    return now->square > 0 && curvature > 0 ? fmax(1 - (double)OVERSHOOT * slope / curvature, 0)
                                            : 0;
}

static void update_pairs(const bc_sparse_classes *sparse, size_t count, size_t a) {
    const float *before = sparse->before, *after = sparse->after;
    const float old = before[a], entry = after[a];
    float *restrict row = sparse->pairs + sparse->members[a] * sparse->dim;
    for (size_t b = 0; b < count; b++)
        row[sparse->members[b]] += entry * after[b] - old * before[b];
    row[sparse->members[a]] = 0;
}

/* Puts the class into the residuals as it is now, in place of what it was. */
static void end_visit(bc_sparse_classes *sparse, size_t class, const visit *now, float scale) {
    const float height = scale * now->height;
    size_t count = 0;
    for (size_t a = 0; a < now->count; a++) {
        const uint32_t i = sparse->members[a];
        const float old = sparse->before[a], entry = scale * sparse->after[a];
        sparse->entries[class * sparse->dim + i] = entry;
        sparse->means[i] += height * entry - now->old_height * old;
        sparse->members[count] = i;
        sparse->before[count] = old;
        sparse->after[count] = entry;
        count += old > 0 || entry > 0;
    }
    for (size_t a = 0; a < count; a++)
        update_pairs(sparse, count, a);
    sparse->weight += bc_square((double)height) - bc_square((double)now->old_height);
    sparse->height[class] = height;
    sparse->work += 2 * sparse->dim + count * (count + sparse->dim / 8) / 2;
}

void bc_sparse_improve(bc_sparse_classes *sparse, size_t class) {
    visit now = begin_visit(sparse, class);
    for (size_t a = now.count; a-- > 0;)
        move_entry(sparse, &now, a);
    move_height(sparse, &now);
    end_visit(sparse, class, &now, (float)sqrt(best_multiple(sparse, &now)));
}

void bc_sparse_add_pair(bc_sparse_classes *sparse, size_t i, size_t j) {
    const float weight = -sparse->pairs[i * sparse->dim + j] * sparse->sd[i] * sparse->sd[j] / 2;
    const visit now = {.count = 2, .height = sqrtf(weight)};
    for (size_t a = 0; a < now.count; a++) {
        sparse->members[a] = (uint32_t)(a == 0 ? i : j);
        sparse->before[a] = 0;
        sparse->after[a] = now.height / sparse->sd[sparse->members[a]];
    }
    memset(sparse->entries + sparse->count * sparse->dim, 0, sparse->dim * sizeof(float));
    end_visit(sparse, sparse->count++, &now, 1);
}

void bc_sparse_prune(bc_sparse_classes *sparse) {
    for (size_t k = sparse->count; k-- > 0;) {
        if (sparse->height[k] > 0)
            continue;
        sparse->height[k] = sparse->height[--sparse->count];
        memmove(sparse->entries + k * sparse->dim, sparse->entries + sparse->count * sparse->dim,
                sparse->dim * sizeof(float));
    }
}

/* Scaling a variable to its mean would scale its correlations, which for a rare one is no small
   change. So its mean counts for more. */
static void subtract_target(const bc_sparse_classes *sparse, const bc_moments *target, size_t i) {
    float strongest = 0;
    for (size_t j = 0; j < sparse->dim; j++) {
        const float corr = sparse->sign[i] * sparse->sign[j] * (float)bc_moments_corr(target, i, j);
        if (i == j)
            continue;
        sparse->pairs[i * sparse->dim + j] = -corr - sparse->level[i] * sparse->level[j];
        strongest = corr > strongest ? corr : strongest;
    }
    const float leverage = strongest / sparse->level[i];
    sparse->means[i] = -sparse->level[i];
    sparse->on_mean[i] = ON_MEANS + leverage * leverage;
}

bc_status bc_sparse_new(bc_context *context, bc_pool *pool, const bc_moments *target, size_t most,
                        bc_sparse_classes *sparse) {
    const size_t dim = target->dim;
    *sparse = (bc_sparse_classes){.loops = bc_kernel_of(context)->classes,
                                  .dim = dim,
                                  .most = most,
                                  .sign = BC_NEW(pool, float, dim),
                                  .sd = BC_NEW(pool, float, dim),
                                  .level = BC_NEW(pool, float, dim),
                                  .on_mean = BC_NEW(pool, float, dim),
                                  .height = BC_NEW(pool, float, most),
                                  .entries = bc_pool_take(pool, most, dim * sizeof(float)),
                                  .pairs = BC_NEW(pool, float, dim *dim),
                                  .means = BC_NEW(pool, float, dim),
                                  .weight = -1,
                                  .members = BC_NEW(pool, uint32_t, dim),
                                  .slope = BC_NEW(pool, float, dim),
                                  .before = BC_NEW(pool, float, dim),
                                  .after = BC_NEW(pool, float, dim),
                                  .member_slope = BC_NEW(pool, float, dim)};
    BC_TRY(bc_pool_check(context, pool));
    for (size_t i = 0; i < dim; i++) {
        const double mean = target->mean[i];
        const bool is_turned = mean > 0.5;
        sparse->sign[i] = is_turned ? -1 : 1;
        sparse->sd[i] = (float)target->sd[i];
        sparse->level[i] = (float)((is_turned ? 1 - mean : mean) / target->sd[i]);
    }
    BC_TRY_EACH(context, i, dim, dim * BC_COST_PASS) {
        subtract_target(sparse, target, i);
    }
    return BC_OK;
}

/* Scaled down if they exceed the mean, which keeps their zeros. */
static void collect_variable(const bc_sparse_classes *sparse, size_t i, const bc_classes *classes) {
    double *probability = classes->probability + i * classes->count;
    for (size_t k = 0; k < sparse->count; k++)
        probability[k] =
            (double)(sparse->entries[k * sparse->dim + i] * sparse->sd[i] / sparse->height[k]);
    const double mean = (double)sparse->level[i] * (double)sparse->sd[i];
    const double scale = mean / fmax(bc_dot(probability, classes->weight, classes->count), mean);
    for (size_t k = 0; k < classes->count; k++) {
        const double rarer = fmin(scale * probability[k], 1);
        probability[k] = sparse->sign[i] > 0 ? rarer : 1 - rarer;
    }
}

bc_status bc_sparse_collect(bc_context *context, bc_pool *pool, const bc_sparse_classes *sparse,
                            bc_classes *classes) {
    double total = 0;
    for (size_t k = 0; k < sparse->count; k++)
        total += bc_square((double)sparse->height[k]);
    const size_t count = total < 1 ? sparse->count + 1 : sparse->count;
    BC_TRY(bc_classes_new(context, pool, sparse->dim, count, classes));
    classes->weight[count - 1] = 1 - total;
    for (size_t k = 0; k < sparse->count; k++)
        classes->weight[k] = bc_square((double)sparse->height[k]) / fmax(total, 1);
    BC_TRY_EACH(context, i, sparse->dim, count * BC_COST_JUMP) {
        collect_variable(sparse, i, classes);
    }
    return BC_OK;
}
