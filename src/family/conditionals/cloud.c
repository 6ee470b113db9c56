/* Growing and thinning the cloud. */
#include "family/conditionals/cloud.h"

#include <string.h>

#include "base/numbers.h"
#include "base/pace.h"

enum { STRATA = 128, STRATA_PER_UNIT = 6 };

bc_coding bc_standard_coding(double mean) {
    if (mean <= 0 || mean >= 1)
        return (bc_coding){{0, 0}};
    const double sd = sqrt(mean * (1 - mean));
    return (bc_coding){{-mean / sd, (1 - mean) / sd}};
}

static bc_patterns new_patterns(bc_pool *pool, size_t count, size_t stride) {
    return (bc_patterns){.bits = bc_pool_take(pool, count, stride),
                         .weight = BC_NEW(pool, double, count),
                         .leverage = BC_NEW(pool, double, count)};
}

bc_status bc_cloud_new(bc_context *context, bc_pool *pool, size_t dim, size_t budget,
                       bc_cloud *cloud) {
    const size_t stride = bc_divide_up(dim, 8);
    *cloud = (bc_cloud){.size = 1,
                        .budget = budget,
                        .stride = stride,
                        .exact = true,
                        .coding = BC_NEW(pool, bc_coding, stride * 8),
                        .patterns = new_patterns(pool, budget, stride),
                        .spare = new_patterns(pool, budget, stride),
                        .child_weight = BC_NEW(pool, double, 2 * budget),
                        .tables = BC_NEW(pool, double, stride * 256 * BC_CLOUD_SLICES),
                        .random = bc_random_start(0, BC_STREAM_CLOUD)};
    BC_TRY(bc_pool_check(context, pool));
    cloud->patterns.weight[0] = 1;
    cloud->patterns.leverage[0] = 1;
    return BC_OK;
}

bc_status bc_cloud_take_rows(bc_context *context, bc_cloud *cloud, const bc_bits *rows) {
    cloud->size = rows->rows;
    cloud->variables = rows->dim;
    BC_TRY_EACH(context, n, rows->rows, 2 * rows->dim) {
        cloud->patterns.weight[n] = 1 / (double)rows->rows;
        for (size_t j = 0; j < rows->dim; j++)
            cloud->patterns.bits[n * cloud->stride + j / 8] |=
                (uint8_t)(bc_bits_get(rows, n, j) << j % 8);
    }
    return BC_OK;
}

/* Returns the number of children that are not negligible. */
static size_t weigh_children(const bc_context *context, bc_cloud *cloud, const bc_link *link,
                             const double *predictor) {
    size_t count = 0;
#pragma omp parallel for reduction(+ : count) num_threads(bc_cloud_threads(context, cloud))
    for (size_t n = 0; n < cloud->size; n++) {
        const bool rare = predictor[n] < 0;
        double chance[2];
        chance[rare] = link->probability(predictor[n], rare);
        chance[!rare] = 1 - chance[rare];
        for (size_t one = 0; one < 2; one++) {
            const double weight = cloud->patterns.weight[n] * chance[one];
            cloud->child_weight[2 * n + one] = weight > cloud->negligible ? weight : 0;
            count += weight > cloud->negligible;
        }
    }
    return count;
}

static double child_leverage(const bc_cloud *cloud, size_t child) {
    const double code = cloud->coding[cloud->variables].value[child % 2];
    return cloud->patterns.leverage[child / 2] + code * code;
}

/* A child's share in the noise of a correlation: light patterns with rare values matter. */
static double importance(const bc_cloud *cloud, size_t child) {
    return cloud->child_weight[child] * child_leverage(cloud, child);
}

/* The c at which keeping each child with chance min(1, importance / c) meets the budget
   (Fearnhead and Clifford, 2003). Every pass gives a c that stays within it. */
static bc_status thinning_threshold(bc_context *context, const bc_cloud *cloud, double *result) {
    double threshold = INFINITY;
    for (int pass = 0; pass < 50; pass++) {
        BC_TRY(bc_pace(context, cloud->size * BC_COST_PASS));
        size_t certain = 0;
        double rest = 0;
        for (size_t child = 0; child < 2 * cloud->size; child++) {
            const double score = importance(cloud, child);
            certain += score >= threshold;
            rest += score >= threshold ? 0 : score;
        }
        if (certain >= cloud->budget)
            break;
        const double previous = threshold;
        threshold = rest / (double)(cloud->budget - certain);
        if (threshold > 0.999 * previous)
            break;
    }
    *result = threshold;
    return BC_OK;
}

static double keeping_chance(const bc_cloud *cloud, size_t child, double threshold) {
    const double score = importance(cloud, child);
    return score == 0 ? 0 : score >= threshold ? 1 : score / threshold;
}

static void keep_child(bc_cloud *cloud, size_t child, double chance, size_t place) {
    uint8_t *bits = cloud->spare.bits + place * cloud->stride;
    memcpy(bits, cloud->patterns.bits + child / 2 * cloud->stride, cloud->stride);
    bits[cloud->variables / 8] |= (uint8_t)(child % 2 << cloud->variables % 8);
    cloud->spare.weight[place] = cloud->child_weight[child] / chance;
    cloud->spare.leverage[place] = child_leverage(cloud, child);
}

/* Systematic sampling: true with the given chance, and over a run of calls as often as their
   chances add up to, give or take one. */
static bool spend(double *credit, double chance) {
    *credit += chance;
    const bool enough = *credit >= 1;
    *credit -= enough;
    return enough;
}

static size_t stratum_of(double predictor) {
    return (size_t)bc_clamp(predictor * STRATA_PER_UNIT + STRATA / 2.0, 0, STRATA - 1);
}

/* Keeps each child with its chance, in two stages that each add little noise: how many children a
   pattern keeps, balanced along the cloud; then which, balanced among like predictors. */
static bc_status keep_children(bc_context *context, bc_cloud *cloud, const double *predictor,
                               double threshold) {
    double count_credit = bc_random_uniform(&cloud->random);
    double choice_credit[STRATA];
    for (size_t k = 0; k < STRATA; k++)
        choice_credit[k] = bc_random_uniform(&cloud->random);
    size_t kept = 0;
    BC_TRY_EACH(context, n, cloud->size, 2 * (BC_COST_JUMP + cloud->stride)) {
        const double chance[2] = {keeping_chance(cloud, 2 * n, threshold),
                                  keeping_chance(cloud, 2 * n + 1, threshold)};
        const double sum = chance[0] + chance[1];
        const double count = floor(sum) + spend(&count_credit, sum - floor(sum));
        bool keep[2] = {count > 0 && chance[0] > 0, count > 0 && chance[1] > 0};
        if (count == 1 && keep[0] && keep[1]) {
            const double one = sum <= 1 ? chance[1] / sum : (1 - chance[0]) / (2 - sum);
            keep[!spend(&choice_credit[stratum_of(predictor[n])], one)] = false;
        }
        for (size_t one = 0; one < 2; one++)
            if (keep[one] && kept < cloud->budget)
                keep_child(cloud, 2 * n + one, chance[one], kept++);
    }
    cloud->size = kept;
    return BC_OK;
}

bc_status bc_cloud_extend(bc_context *context, bc_cloud *cloud, const bc_link *link,
                          const double *predictor) {
    const bool fits = weigh_children(context, cloud, link, predictor) <= cloud->budget;
    double threshold = 0;
    BC_TRY(bc_pace(context, cloud->size * BC_COST_MATH));
    if (!fits)
        BC_TRY(thinning_threshold(context, cloud, &threshold));
    BC_TRY(keep_children(context, cloud, predictor, threshold));
    cloud->exact = cloud->exact && fits;
    cloud->variables++;
    const bc_patterns old = cloud->patterns;
    cloud->patterns = cloud->spare;
    cloud->spare = old;
    return BC_OK;
}
