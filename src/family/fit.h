/* Fitting a family to a target, and reporting how it went. */
#ifndef BC_FAMILY_FIT_H
#define BC_FAMILY_FIT_H

#include "family/measure.h"

typedef struct {
    bc_measurement measurement;
    bc_fit_log log;
    double tau; /* NAN where undefined */
    double seconds;
} bc_report;

/* Fails if the family cannot be fitted to this many variables. */
bc_status bc_fit_check_size(bc_context *context, const bc_family *family, size_t dim);

/* `model` comes from bc_model_new, and is prepared on return. The report's memory comes from
   `report_pool`. A miss is no failure: the report says how large it is. */
bc_status bc_fit(bc_context *context, const bc_moments *target, const bc_fit_options *options,
                 bc_model *model, bc_pool *report_pool, bc_report *report);

/* The same by maximum likelihood. `target` holds the data's moments, for the report. */
bc_status bc_fit_data(bc_context *context, const bc_observations *data, const bc_moments *target,
                      const bc_fit_options *options, bc_model *model, bc_pool *report_pool,
                      bc_report *report);

#endif
