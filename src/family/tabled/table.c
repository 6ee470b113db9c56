/* Any distribution at all, given by its probabilities. */
#include <math.h>

#include "base/pace.h"
#include "family/tabled/tabled.h"

enum { PROBABILITIES };

static const double TOTAL_SLACK = 1e-6;

static bc_status prepare(bc_context *context, bc_model *model) {
    const double *given = model->parameter[PROBABILITIES];
    const size_t size = (size_t)1 << model->dim;
    const double total = bc_sum(given, size);
    BC_TRY_EACH(context, pattern, size, BC_COST_PASS) {
        if (given[pattern] < 0)
            return bc_fail(context, BC_BAD_INPUT, "probability %zu is %g; none may be negative",
                           pattern + 1, given[pattern]);
    }
    if (fabs(total - 1) > TOTAL_SLACK)
        return bc_fail(context, BC_BAD_INPUT,
                       "the probabilities add up to %.9g, not 1; divide them by their sum", total);
    bc_tabled *tabled = NULL;
    BC_TRY(bc_tabled_start(context, model, &tabled));
    BC_TRY_EACH(context, pattern, size, BC_COST_PASS) {
        tabled->table.probability[pattern] = given[pattern] / total;
    }
    return bc_tabled_finish(context, model, tabled);
}

const bc_family bc_family_table = {
    .name = "table",
    .max_dim = BC_MAX_TABLE_DIM,
    .parameters = {{"probabilities", BC_SHAPE_TABLE}},
    .prepare = prepare,
    .mass = bc_tabled_mass,
    BC_TABLED_SHARED,
};
