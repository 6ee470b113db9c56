/* Conditionals families: each variable is a binary regression on those before it. Row k of the
   coefficients has the slopes of variable order[k] on the k before it, then its intercept. */
#ifndef BC_FAMILY_CONDITIONALS_CONDITIONALS_H
#define BC_FAMILY_CONDITIONALS_CONDITIONALS_H

#include "base/numbers.h"
#include "family/conditionals/link.h"
#include "family/family.h"

enum { BC_CONDITIONALS_ORDER, BC_CONDITIONALS_COEFFICIENTS };

static inline const bc_link *bc_conditionals_link(const bc_model *model) {
    return model->family->variant;
}

static inline size_t bc_conditionals_variable(const bc_model *model, size_t row) {
    return (size_t)model->parameter[BC_CONDITIONALS_ORDER][row] - 1;
}

static inline double *bc_conditionals_row(const bc_model *model, size_t row) {
    return model->parameter[BC_CONDITIONALS_COEFFICIENTS] + bc_triangle(row);
}

/* A model's `prepared`. */
typedef struct {
    bc_chain chain;
    bc_model unfolded; /* see cuts.h */
} bc_conditionals_layout;

static inline const bc_model *bc_conditionals_unfolded(const bc_model *model) {
    return &((const bc_conditionals_layout *)model->prepared)->unfolded;
}

/* Sets the model's order from the options. */
void bc_conditionals_set_order(const bc_fit_options *options, bc_model *model);

/* The same, and gives the target in that order. */
bc_status bc_conditionals_order(bc_context *context, bc_pool *pool, const bc_moments *target,
                                const bc_fit_options *options, bc_model *model,
                                bc_moments *ordered);

bc_status bc_conditionals_fit_data(bc_context *context, const bc_observations *data,
                                   const bc_fit_options *options, bc_model *model, bc_fit_log *log);

bc_status bc_conditionals_fit(bc_context *context, const bc_moments *target,
                              const bc_fit_options *options, bc_model *model, bc_fit_log *log);

bc_status bc_conditionals_correct(bc_context *context, const bc_moments *target,
                                  const bc_fit_options *options, const bc_moments *measured,
                                  bc_model *model);

/* The caller provides the room. */
typedef struct {
    double *coefficients; /* a slope for each column, then the intercept */
    double *attained;     /* the correlations, in expectation */
    double *chances;      /* of a 1, in each row */
} bc_column_fit;

/* Fits the target's last variable to rows whose own moments the others are. */
bc_status bc_conditionals_fit_column(bc_context *context, const bc_family *family,
                                     const bc_bits *rows, const bc_moments *target,
                                     const bc_column_fit *result);

bc_status bc_conditionals_prepare(bc_context *context, bc_model *model);

void bc_conditionals_draw(const bc_model *model, const bc_kernel *kernel, const bc_tile *tile);

bc_mass bc_conditionals_mass(const bc_model *model, const uint8_t *pattern, double *scratch);

bc_status bc_conditionals_moments(bc_context *context, const bc_model *model, bc_moments *moments,
                                  bool *computed);

/* Single precision serves for no rarer values. */
#define BC_LEAST_REPLAYED_SD 1e-3

bc_status bc_conditionals_replay(bc_context *context, const bc_model *model, size_t count,
                                 bc_runs *runs);

/* For a model with totals, which leave most patterns out. */
bc_status bc_conditionals_list(bc_context *context, const bc_model *model, bc_distribution *table);

bc_status bc_conditionals_tabulate(bc_context *context, const bc_model *model,
                                   bc_distribution *table);

/* What the families of all links have in common. */
#define BC_CONDITIONALS_SHARED                                                                     \
    .max_dim = BC_MAX_DIM, .max_fit_dim = BC_MAX_DIM, .prepare = bc_conditionals_prepare,          \
    .draw = bc_conditionals_draw, .mass = bc_conditionals_mass,                                    \
    .tabulate = bc_conditionals_tabulate

/* The family of a smooth, strictly increasing link. */
#define BC_SMOOTH_CONDITIONALS(family_name, link)                                                  \
    {                                                                                              \
        .parameters = {{"order", BC_SHAPE_ORDER},                                                  \
                       {"coefficients", BC_SHAPE_TRIANGLE},                                        \
                       {"totals", BC_SHAPE_LISTS}},                                                \
        .name = (family_name), .variant = (link), .fit = bc_conditionals_fit,                      \
        .fit_data = bc_conditionals_fit_data, .moments = bc_conditionals_moments,                  \
        .make_runs = bc_conditionals_replay, .correct = bc_conditionals_correct,                   \
        BC_CONDITIONALS_SHARED                                                                     \
    }

#endif
