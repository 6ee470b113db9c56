/* How two rows of a cluster depend on each other. */
#ifndef BC_DESIGN_STRUCTURE_H
#define BC_DESIGN_STRUCTURE_H

#include "target/scales.h"

/* The value for two rows, on the structure's scale. Without a list it is `subject` for the same
   subject in a cohort, times rate^lag if that decays; otherwise `within` in the same period; and
   across periods `within` rate^lag, or `between`. */
typedef struct {
    bc_scale scale;
    bool decays, is_cohort;
    double within, between, rate, subject;
    size_t count;            /* of the lags or the periods in a list */
    const double *by_lag;    /* from lag 1; beyond them, rows are independent */
    const double *by_period; /* a square matrix, for periods numbered from 1 */
} bc_structure;

typedef struct {
    size_t row; /* in the user's order */
    size_t cluster, subject;
    double period, mean;
    size_t effect[2]; /* its places in the cluster's closed form */
} bc_member;

static inline bool bc_member_is_constant(const bc_member *member) {
    return member->mean == 0 || member->mean == 1;
}

double bc_structure_value(const bc_structure *structure, double period, double other_period,
                          bool same_subject);

#endif
