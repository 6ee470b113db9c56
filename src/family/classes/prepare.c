/* Checking a latent class model, and laying it out for drawing. */
#include "base/pace.h"
#include "base/subsets.h"
#include "family/classes/classes.h"

static bc_status check_weights(bc_context *context, const bc_model *model) {
    const double *weights = model->parameter[BC_CLASSES_WEIGHTS];
    for (size_t k = 0; k < model->classes; k++)
        if (weights[k] <= 0)
            return bc_fail(context, BC_BAD_INPUT,
                           "weight %zu is %g; weights must be positive, so leave that class out",
                           k + 1, weights[k]);
    const double total = bc_sum(weights, model->classes);
    if (fabs(total - 1) > BC_CLASSES_SLACK)
        return bc_fail(context, BC_BAD_INPUT, "the weights sum to %.12g; they must sum to 1",
                       total);
    return BC_OK;
}

/* A group stands where its first variable would. */
static void assign_places(const bc_model *model, size_t *column, size_t *first, bool *placed) {
    const double *group = model->parameter[BC_CLASSES_GROUPS];
    size_t place = 0;
    for (size_t i = 0; i < model->dim; i++) {
        const size_t start = place;
        const size_t end = group[i] > 0 && !placed[i] ? model->dim : i + 1;
        for (size_t j = i; j < end; j++) {
            if (group[j] == group[i] && !placed[j]) {
                placed[j] = true;
                column[place] = j;
                first[place++] = start;
            }
        }
    }
}

static bc_status lay_out_class(bc_context *context, const bc_mixture *mixture, size_t class,
                               int8_t *leading) {
    double bound = 0;
    for (size_t place = 0; place < mixture->dim; place++) {
        const size_t column = mixture->column[place];
        const double probability = mixture->probabilities[class * mixture->dim + column];
        if (probability < 0 || probability > 1)
            return bc_fail(context, BC_BAD_INPUT,
                           "class %zu gives variable %zu the probability %g; it must lie in [0, 1]",
                           class + 1, column + 1, probability);
        bound = (mixture->first[place] == place ? 0 : bound) + probability;
        if (bound > 1 + BC_CLASSES_SLACK && bc_mixture_ends_at(mixture, place))
            return bc_fail(context, BC_BAD_INPUT,
                           "in class %zu, the probabilities of the group with variable %zu sum to "
                           "%.12g; at most one of a group is 1, so they must sum to at most 1",
                           class + 1, mixture->column[mixture->first[place]] + 1, bound);
        const size_t block = place / BC_MIXTURE_BLOCK * mixture->classes.size + class;
        leading[block * BC_MIXTURE_BLOCK + place % BC_MIXTURE_BLOCK] =
            (int8_t)(bc_leading_byte(256 * bound) - 128);
    }
    return BC_OK;
}

bc_status bc_classes_prepare(bc_context *context, bc_model *model) {
    const size_t dim = model->dim;
    bc_mixture *mixture = BC_NEW(model->pool, bc_mixture, 1);
    size_t *column = BC_NEW(model->pool, size_t, dim);
    size_t *first = BC_NEW(model->pool, size_t, dim);
    bool *placed = BC_NEW(model->pool, bool, dim);
    int8_t *leading = bc_pool_take(
        model->pool, model->classes * bc_divide_up(dim, BC_MIXTURE_BLOCK), BC_MIXTURE_BLOCK);
    BC_TRY(bc_pool_check(context, model->pool));
    BC_TRY(check_weights(context, model));
    assign_places(model, column, first, placed);
    *mixture = (bc_mixture){.dim = dim,
                            .column = column,
                            .first = first,
                            .probabilities = model->parameter[BC_CLASSES_PROBABILITIES],
                            .leading = leading};
    BC_TRY(bc_alias_new(context, model->pool, model->parameter[BC_CLASSES_WEIGHTS], model->classes,
                        &mixture->classes));
    BC_TRY_EACH(context, class, model->classes, dim * BC_COST_PASS) {
        BC_TRY(lay_out_class(context, mixture, class, leading));
    }
    model->prepared = mixture;
    return BC_OK;
}
