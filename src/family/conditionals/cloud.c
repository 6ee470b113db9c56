/* Growing and thinning the cloud. */
#include "family/conditionals/cloud.h"

#include <float.h>

#include "base/numbers.h"
#include "base/pace.h"

enum { STRATA = 128, STRATA_PER_UNIT = 6 };

/* Chances are counted in whole units, so that thinning needs no branch. */
enum { CHANCE_BITS = 30, CERTAIN = 1 << CHANCE_BITS };

/* How a pattern's two children are to be thinned. */
typedef struct bc_brood {
    uint32_t expected; /* the number kept */
    uint32_t one;      /* the chance that an only child is the 1 */
    uint32_t stratum;  /* of like predictors */
} brood;

bc_coding bc_standard_coding(double mean) {
    if (mean <= 0 || mean >= 1)
        return (bc_coding){{0, 0}};
    const double sd = sqrt(mean * (1 - mean));
    return (bc_coding){{-mean / sd, (1 - mean) / sd}};
}

static bc_patterns new_patterns(bc_pool *pool, size_t stride, size_t words) {
    return (bc_patterns){.words = bc_pool_take(pool, stride, words * sizeof(uint32_t)),
                         .weight = BC_NEW(pool, double, stride),
                         .leverage = BC_NEW(pool, double, stride)};
}

bc_status bc_cloud_new(bc_context *context, bc_pool *pool, size_t dim, size_t budget,
                       bc_cloud *cloud) {
    const size_t words = bc_divide_up(dim, BC_WORD_VARIABLES);
    const size_t stride = bc_divide_up(budget, BC_PATTERN_LANES) * BC_PATTERN_LANES;
    const size_t tables = bc_divide_up(dim, 8) * BC_BYTE_VALUES *
                          (budget < BC_CLOUD_SHARED_SIZE ? 1 : BC_CLOUD_SLICES);
    *cloud = (bc_cloud){.size = 1,
                        .budget = budget,
                        .stride = stride,
                        .exact = true,
                        .coding = BC_NEW(pool, bc_coding, dim),
                        .patterns = new_patterns(pool, stride, words),
                        .spare = new_patterns(pool, stride, words),
                        .children = {.weight = BC_NEW(pool, double, 2 * stride),
                                     .importance = BC_NEW(pool, float, 2 * stride),
                                     .kept = BC_NEW(pool, uint32_t, stride + 2),
                                     .broods = BC_NEW(pool, brood, stride)},
                        .tables = BC_NEW(pool, double, tables),
                        .random = bc_random_start(0, BC_STREAM_CLOUD)};
    BC_TRY(bc_pool_check(context, pool));
    cloud->patterns.weight[0] = 1;
    cloud->patterns.leverage[0] = 1;
    return BC_OK;
}

void bc_cloud_make_plain(bc_cloud *cloud) {
    cloud->size = cloud->budget;
    cloud->plain = true;
    cloud->exact = false;
    for (size_t n = 0; n < cloud->size; n++)
        cloud->patterns.weight[n] = 1 / (double)cloud->size;
}

bc_status bc_cloud_take_rows(bc_context *context, bc_cloud *cloud, const bc_bits *rows) {
    cloud->size = rows->rows;
    cloud->variables = rows->dim;
    BC_TRY_EACH(context, n, rows->rows, 2 * rows->dim) {
        cloud->patterns.weight[n] = 1 / (double)rows->rows;
        for (size_t j = 0; j < rows->dim; j++)
            bc_cloud_words(cloud, &cloud->patterns, j)[n] |= (uint32_t)bc_bits_get(rows, n, j)
                                                             << j % BC_WORD_VARIABLES;
    }
    return BC_OK;
}

static double child_leverage(const bc_cloud *cloud, size_t child) {
    return cloud->patterns.leverage[child / 2] +
           bc_square(cloud->coding[cloud->variables].value[child % 2]);
}

/* A child's importance is its share in the noise of a correlation: light patterns with rare values
   matter. Returns the number of children that are not negligible. */
static size_t weigh_children(const bc_context *context, const bc_cloud *cloud, const bc_link *link,
                             const double *predictor, bc_slice slice) {
    double *tail = cloud->spare.weight;
    if (bc_cloud_is_rounded(cloud))
        bc_kernel_of(context)->link_tails(link->noise, predictor + slice.first,
                                          slice.end - slice.first, tail + slice.first);
    else
        for (size_t n = slice.first; n < slice.end; n++)
            tail[n] = link->probability(predictor[n], predictor[n] < 0);
    size_t count = 0;
    for (size_t n = slice.first; n < slice.end; n++) {
        const size_t rare = 2 * n + (predictor[n] < 0);
        const double chance[2] = {tail[n], 1 - tail[n]};
        for (size_t k = 0; k < 2; k++) {
            const double weight = cloud->patterns.weight[n] * chance[k];
            const bool counts = weight > cloud->negligible;
            cloud->children.weight[rare ^ k] = counts ? weight : 0;
            cloud->children.importance[rare ^ k] =
                counts ? (float)(weight * child_leverage(cloud, rare ^ k)) : 0;
            count += counts;
        }
    }
    return count;
}

typedef struct {
    size_t certain; /* children at or above a threshold */
    double rest;    /* the importance of the others */
} split;

static split split_children(const bc_cloud *cloud, bc_slice slice, float threshold) {
    typedef float four __attribute__((vector_size(16), aligned(4)));
    typedef int32_t four_flags __attribute__((vector_size(16)));
    const float *importance = cloud->children.importance;
    split result = {0, 0};
    size_t child = 2 * slice.first;
    while (child + 4 <= 2 * slice.end) {
        four rest = {0};
        four_flags certain = {0};
        for (const size_t end = bc_min(child + 256, 2 * slice.end); child + 4 <= end; child += 4) {
            const four scores = *(const four *)(importance + child);
            certain -= scores >= threshold;
            rest += (four)((four_flags)scores & (scores < threshold));
        }
        result.certain += (size_t)(certain[0] + certain[1] + certain[2] + certain[3]);
        result.rest += (double)(rest[0] + rest[1] + rest[2] + rest[3]);
    }
    for (; child < 2 * slice.end; child++) {
        result.certain += importance[child] >= threshold;
        result.rest += importance[child] >= threshold ? 0 : (double)importance[child];
    }
    return result;
}

/* The c at which keeping each child with chance min(1, importance / c) meets the budget
   (Fearnhead and Clifford, 2003). Every pass gives a c that stays within it. */
static bc_status thinning_threshold(bc_context *context, const bc_cloud *cloud, double *result) {
    double threshold = INFINITY;
    for (int pass = 0; pass < 50; pass++) {
        BC_TRY(bc_pace(context, cloud->size * 2));
        split parts[BC_CLOUD_SLICES] = {0};
        split all = {0, 0};
        BC_EACH_SLICE(context, cloud, k,
                      parts[k] = split_children(cloud, bc_cloud_slice(cloud, k), (float)threshold));
        for (size_t k = 0; k < BC_CLOUD_SLICES; k++)
            all = (split){all.certain + parts[k].certain, all.rest + parts[k].rest};
        if (all.certain >= cloud->budget)
            break;
        const double previous = threshold;
        threshold = all.rest / (double)(cloud->budget - all.certain) * (1 + 1e-5);
        if (threshold > 0.999 * previous)
            break;
    }
    *result = fmax(threshold, FLT_MIN);
    return BC_OK;
}

static uint32_t least(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static void plan_broods(const bc_cloud *cloud, const double *predictor, double threshold,
                        bc_slice slice) {
    const double scale = CERTAIN / threshold;
    for (size_t n = slice.first; n < slice.end; n++) {
        uint32_t chance[2];
        for (size_t k = 0; k < 2; k++) {
            const double score = (double)cloud->children.importance[2 * n + k];
            chance[k] = (uint32_t)((score < threshold ? score : threshold) * scale + 0.5);
        }
        const uint32_t sum = chance[0] + chance[1];
        /* The chances of keeping the 1 alone, and of keeping just one. */
        const double one_alone = least(chance[1], CERTAIN - chance[0]);
        const double just_one = least(sum, 2U * CERTAIN - sum) + 0x1p-60;
        const double stratum =
            bc_clamp(predictor[n] * STRATA_PER_UNIT + STRATA / 2.0, 0, STRATA - 1);
        cloud->children.broods[n] =
            (brood){sum, (uint32_t)(one_alone / just_one * CERTAIN), (uint32_t)stratum};
    }
}

/* Systematic sampling: a whole number whose mean is `expected`, and which over a run of calls adds
   up to what is expected, give or take one. */
static uint32_t spend(uint32_t *credit, uint32_t expected) {
    const uint32_t sum = *credit + expected;
    *credit = sum % CERTAIN;
    return sum / CERTAIN;
}

/* Keeps each child with its chance, in two stages that each add little noise: how many children a
   pattern keeps, balanced along the cloud; then which, balanced among like predictors. */
static size_t choose_children(bc_cloud *cloud) {
    uint32_t count_credit = (uint32_t)bc_random_below(&cloud->random, CERTAIN);
    uint32_t choice_credit[STRATA];
    for (size_t k = 0; k < STRATA; k++)
        choice_credit[k] = (uint32_t)bc_random_below(&cloud->random, CERTAIN);
    const bc_children children = cloud->children;
    size_t kept = 0;
    for (uint32_t n = 0; n < cloud->size && kept < cloud->budget; n++) {
        const brood plan = children.broods[n];
        const uint32_t count = spend(&count_credit, plan.expected);
        children.kept[kept] = 2 * n + spend(&choice_credit[plan.stratum], count % 2 * plan.one);
        children.kept[kept + 1] = 2 * n + 1;
        kept += count;
    }
    return bc_min(kept, cloud->budget);
}

static size_t choose_every_child(const bc_cloud *cloud) {
    size_t kept = 0;
    for (uint32_t child = 0; child < 2 * cloud->size; child++) {
        cloud->children.kept[kept] = child;
        kept += cloud->children.weight[child] > 0;
    }
    return kept;
}

/* A child that was kept by chance weighs that much more, which brings it up to the threshold. */
static void adopt_children(const bc_cloud *cloud, double threshold, bc_slice slice) {
    const uint32_t *kept = cloud->children.kept;
    for (size_t n = slice.first; n < slice.end; n++) {
        const double leverage = child_leverage(cloud, kept[n]);
        const double weight = cloud->children.weight[kept[n]];
        const double lightest = threshold / leverage;
        cloud->spare.weight[n] = weight > lightest ? weight : lightest;
        cloud->spare.leverage[n] = leverage;
    }
    for (size_t j = 0; j <= cloud->variables; j += BC_WORD_VARIABLES) {
        const uint32_t *from = bc_cloud_words(cloud, &cloud->patterns, j);
        uint32_t *to = bc_cloud_words(cloud, &cloud->spare, j);
        const size_t place = cloud->variables - j;
        if (place < BC_WORD_VARIABLES)
            for (size_t n = slice.first; n < slice.end; n++)
                to[n] = from[kept[n] / 2] | kept[n] % 2 << place;
        else
            for (size_t n = slice.first; n < slice.end; n++)
                to[n] = from[kept[n] / 2];
    }
}

static bc_status draw_next_values(bc_context *context, bc_cloud *cloud, const bc_link *link,
                                  const double *predictor) {
    uint32_t *words = bc_cloud_words(cloud, &cloud->patterns, cloud->variables);
    BC_TRY_EACH(context, n, cloud->size, 2 * BC_COST_MATH) {
        const uint32_t one =
            bc_random_uniform(&cloud->random) < link->probability(predictor[n], true);
        words[n] |= one << cloud->variables % BC_WORD_VARIABLES;
    }
    cloud->variables++;
    return BC_OK;
}

bc_status bc_cloud_extend(bc_context *context, bc_cloud *cloud, const bc_link *link,
                          const double *predictor) {
    if (cloud->plain)
        return draw_next_values(context, cloud, link, predictor);
    size_t counts[BC_CLOUD_SLICES] = {0};
    size_t count = 0;
    double threshold = 0;
    BC_EACH_SLICE(context, cloud, k,
                  counts[k] =
                      weigh_children(context, cloud, link, predictor, bc_cloud_slice(cloud, k)));
    for (size_t k = 0; k < BC_CLOUD_SLICES; k++)
        count += counts[k];
    BC_TRY(bc_pace(context, cloud->size * BC_COST_MATH));
    if (count > cloud->budget) {
        BC_TRY(thinning_threshold(context, cloud, &threshold));
        BC_EACH_SLICE(context, cloud, k,
                      plan_broods(cloud, predictor, threshold, bc_cloud_slice(cloud, k)));
        cloud->exact = false;
    }
    cloud->size = count > cloud->budget ? choose_children(cloud) : choose_every_child(cloud);
    BC_TRY_BATCHES(context, batch, bc_cloud_slices(cloud),
                   cloud->size / bc_cloud_slices(cloud) * (BC_COST_PASS + cloud->variables / 16)) {
        BC_SHARE(bc_cloud_threads(context, cloud), k, batch.first, batch.end,
                 adopt_children(cloud, threshold, bc_cloud_slice(cloud, k)));
    }
    cloud->variables++;
    const bc_patterns old = cloud->patterns;
    cloud->patterns = cloud->spare;
    cloud->spare = old;
    return BC_OK;
}
