/* A pattern's probability under latent classes: the sum over the classes of a product over the
   variables. A product only falls, so a class is dropped once it is negligible beside the best so
   far. Products are carried as a number and a logarithm, and do not underflow. */
#include "base/numbers.h"
#include "family/classes/classes.h"

enum { RUN = 16 };

/* A group whose probabilities come this near to 1 always has a one. */
static const double ROUNDING = 1e-14;
static const double SMALL = 1e-100;
static const double LOG_NEGLIGIBLE = -52;

/* A variable's factor is `constant + slope × probability`, where the slope is 1 for a one, -1 for a
   zero, and 0 for a zero in a group. */
static double factor(double slope, double probability) {
    return (slope > 0 ? 0 : 1) + slope * probability;
}

typedef struct {
    const uint8_t *pattern;
    const double *slope;
    bool has_empty_group;
} query;

/* False if two of a group are 1. */
static bool read_pattern(const bc_mixture *mixture, double *slope, query *asked) {
    size_t ones = 0;
    for (size_t place = 0; place < mixture->dim; place++) {
        const size_t column = mixture->column[place];
        const bool starts = mixture->first[place] == place;
        const bool ends = bc_mixture_ends_at(mixture, place);
        ones = (starts ? 0 : ones) + asked->pattern[column];
        slope[column] = asked->pattern[column] ? 1 : starts && ends ? -1 : 0;
        asked->has_empty_group |= !starts && ends && ones == 0;
        if (ones > 1)
            return false;
    }
    return true;
}

static double log_of_empty_groups(const bc_mixture *mixture, const query *asked,
                                  const double *probabilities) {
    double total = 0;
    double none = 1;
    bool empty = true;
    for (size_t place = 0; place < mixture->dim; place++) {
        none -= probabilities[mixture->column[place]];
        empty &= !asked->pattern[mixture->column[place]];
        if (!bc_mixture_ends_at(mixture, place))
            continue;
        if (empty && mixture->first[place] != place)
            total += none > ROUNDING ? log(none) : -INFINITY;
        none = 1;
        empty = true;
    }
    return total;
}

static double log_of_run(const double *slope, const double *probabilities, size_t count) {
    for (size_t j = 0; j < count; j++)
        if (factor(slope[j], probabilities[j]) == 0)
            return -INFINITY;
    double total = 0;
    for (size_t j = 0; j < count; j++)
        total += log(factor(slope[j], probabilities[j]));
    return total;
}

/* The log of a class's share in the pattern's mass; or -INFINITY, if that is below `least`. */
static double log_share(const bc_model *model, const query *asked, size_t class, double least) {
    const double *probabilities = bc_class_probabilities(model, class);
    double product = 1;
    double logarithm = 0;
    for (size_t first = 0; first < model->dim && logarithm > least; first += RUN) {
        const size_t count = bc_min(RUN, model->dim - first);
        double parts[2] = {1, 1};
        for (size_t j = first; j < first + count; j++)
            parts[j % 2] *= factor(asked->slope[j], probabilities[j]);
        if (parts[0] * parts[1] < SMALL)
            logarithm += log_of_run(asked->slope + first, probabilities + first, count);
        else
            product *= parts[0] * parts[1];
        if (product < 1e-20) {
            logarithm += log(product);
            product = 1;
        }
    }
    if (logarithm <= least)
        return -INFINITY;
    if (asked->has_empty_group)
        logarithm += log_of_empty_groups(model->prepared, asked, probabilities);
    return logarithm + log(product) + log(model->parameter[BC_CLASSES_WEIGHTS][class]);
}

bc_mass bc_classes_mass(const bc_model *model, const uint8_t *pattern, double *scratch) {
    query asked = {.pattern = pattern, .slope = scratch};
    if (!read_pattern(model->prepared, scratch, &asked))
        return (bc_mass){.log_prob = -INFINITY};
    double top = -INFINITY;
    double sum = 0; /* in units of exp(top) */
    for (size_t class = 0; class < model->classes; class ++) {
        const double share = log_share(model, &asked, class, top + LOG_NEGLIGIBLE);
        if (share > top) {
            sum = sum * exp(top - share) + 1;
            top = share;
        } else if (share > -INFINITY) {
            sum += exp(share - top);
        }
    }
    return (bc_mass){.log_prob = top + log(sum)};
}
