#include "base/linear.h"

#include <cblas.h>
#include <gsl/gsl_errno.h>
#include <lapacke.h>

void bc_numerics_init(void) {
    gsl_set_error_handler_off();
    /* Threads are OpenMP's to give. It also keeps results independent of their number. */
    openblas_set_num_threads(1);
}

/* A row-major lower triangle is a column-major upper one, which spares LAPACKE a copy. */
bool bc_cholesky(double *matrix, size_t size) {
    return LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', (int)size, matrix, (int)size) == 0;
}

void bc_cholesky_solve(const double *factor, size_t stride, size_t size, double *x) {
    const int n = (int)size;
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, factor, (int)stride, x,
                1);
    cblas_dtrsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, n, factor, (int)stride, x, 1);
}

bc_status bc_eigen(bc_context *context, double *matrix, size_t size, bool vectors, double *values) {
    const int n = (int)size;
    const int info =
        LAPACKE_dsyevd(LAPACK_COL_MAJOR, vectors ? 'V' : 'N', 'U', n, matrix, n, values);
    if (info == LAPACK_WORK_MEMORY_ERROR)
        return bc_fail(context, BC_OVER_LIMIT, "not enough memory for a %d by %d matrix", n, n);
    if (info != 0)
        return bc_fail(context, BC_NUMERIC_FAILURE,
                       "the eigenvalues of a %d by %d matrix did not converge", n, n);
    return BC_OK;
}
