/* The projection of an exclusive group. Each member's probabilities are shifted alike, and then
   each class is put on its simplex by Michelot's method. The shifts that give the right means
   maximise the concave dual, by Newton's method with Levenberg's damping; a step costs
   O(classes members²). If it falls short, the means are mended as Altschuler, Weed and Rigollet
   round a transport plan. */
#include <cblas.h>
#include <string.h>

#include "base/linear.h"
#include "base/numbers.h"
#include "family/classes/project.h"

enum { MOST_STEPS = 40 };

/* In sd. */
static const double NEAR_ENOUGH = 1e-12;

static const double FIRST_DAMPING = 1e-4;
static const double LEAST_DAMPING = 1e-9;

typedef struct {
    size_t members, classes;
    bool complete;
    const double *weight, *mean, *sd, *stiffness;
    double *shift;
    double *probability;
    double *given;    /* the probabilities to be projected, by class */
    double *coupling; /* by class; the Hessian is a diagonal less this matrix's square */
    double *hessian, *factor;
    double *attained, *support, *deficit, *tried, *lifted; /* by member */
} problem;

typedef struct {
    double dual, worst;
} standing;

size_t bc_group_scratch_size(size_t members, size_t classes) {
    return 2 * members * classes + 2 * members * members + 5 * members;
}

/* How far `lifted` must be lowered, in units of each member's stiffness, to lie on the simplex.
   `spread` is the stiffness of the members left above 0, or 0 if the class has room to spare. */
static double find_level(const problem *job, double *spread) {
    double level = job->complete ? -INFINITY : 0;
    *spread = 0;
    for (;;) {
        double sum = 0;
        double stiffness = 0;
        for (size_t i = 0; i < job->members; i++) {
            const double above = job->lifted[i] > level * job->stiffness[i];
            sum += above * job->lifted[i];
            stiffness += above * job->stiffness[i];
        }
        const double next = (sum - 1) / stiffness;
        if (!(next > level) || stiffness == 0)
            return level;
        level = next;
        *spread = stiffness;
    }
}

/* Returns the class's share in the dual. */
static double place_class(const problem *job, const double *shift, size_t k) {
    const double *given = job->given + k * job->members;
    const double weight = job->weight[k];
    for (size_t i = 0; i < job->members; i++)
        job->lifted[i] = given[i] + job->stiffness[i] * shift[i];
    double spread = 0;
    const double level = find_level(job, &spread);
    const double coupling = spread > 0 ? sqrt(weight / spread) : 0;
    double dual = 0;
    for (size_t i = 0; i < job->members; i++) {
        const double lowered = job->lifted[i] - level * job->stiffness[i];
        const double above = lowered > 0;
        const double value = above * lowered;
        job->probability[i * job->classes + k] = value;
        job->coupling[k * job->members + i] = above * coupling * job->stiffness[i];
        job->attained[i] += weight * value;
        job->support[i] += weight * above;
        dual += value * (value / 2 - job->lifted[i]) / job->stiffness[i];
    }
    return weight * dual;
}

static standing evaluate(const problem *job, const double *shift) {
    standing result = {bc_dot(shift, job->mean, job->members), 0};
    memset(job->attained, 0, job->members * sizeof(double));
    memset(job->support, 0, job->members * sizeof(double));
    for (size_t k = 0; k < job->classes; k++)
        result.dual += place_class(job, shift, k);
    for (size_t i = 0; i < job->members; i++)
        result.worst = fmax(result.worst, fabs(job->attained[i] - job->mean[i]) / job->sd[i]);
    return result;
}

/* At the shifts last evaluated. */
static void set_derivatives(const problem *job) {
    const int size = (int)job->members;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasTrans, size, (int)job->classes, -1, job->coupling,
                size, 0, job->hessian, size);
    for (size_t i = 0; i < job->members; i++) {
        job->hessian[i * job->members + i] += job->stiffness[i] * job->support[i];
        job->deficit[i] = job->mean[i] - job->attained[i];
    }
}

static bool propose_shifts(const problem *job, double damping) {
    memcpy(job->factor, job->hessian, job->members * job->members * sizeof(double));
    memcpy(job->tried, job->deficit, job->members * sizeof(double));
    for (size_t i = 0; i < job->members; i++)
        job->factor[i * job->members + i] += damping * job->stiffness[i] * job->mean[i];
    if (!bc_cholesky(job->factor, job->members))
        return false;
    bc_cholesky_solve(job->factor, job->members, job->members, job->tried);
    bc_add_scaled(job->tried, 1, job->shift, job->members);
    return true;
}

/* True if it got near enough. */
static bool solve(const problem *job) {
    standing now = evaluate(job, job->shift);
    double damping = FIRST_DAMPING;
    bool accepted = true;
    for (int step = 0; step < MOST_STEPS && now.worst > NEAR_ENOUGH; step++) {
        if (accepted)
            set_derivatives(job);
        const standing next = propose_shifts(job, damping) ? evaluate(job, job->tried) : now;
        /* Near the top, the dual's rise is lost in its rounding. */
        accepted = next.dual > now.dual || next.worst < now.worst / 2;
        damping = accepted ? fmax(damping / 30, LEAST_DAMPING) : fmax(damping * 10, 1e-2);
        if (accepted) {
            now = next;
            memcpy(job->shift, job->tried, job->members * sizeof(double));
        }
    }
    if (!accepted)
        (void)evaluate(job, job->shift);
    return now.worst <= NEAR_ENOUGH;
}

/* Members with too much are scaled down, and the others share the room that each class has. */
static void round_to_means(const problem *job) {
    double *room = job->coupling;
    for (size_t k = 0; k < job->classes; k++)
        room[k] = 1;
    for (size_t i = 0; i < job->members; i++) {
        double *row = job->probability + i * job->classes;
        cblas_dscal((int)job->classes, fmin(job->mean[i] / job->attained[i], 1), row, 1);
        bc_add_scaled(room, -1, row, job->classes);
    }
    for (size_t k = 0; k < job->classes; k++)
        room[k] = room[k] > 0 ? room[k] : 0;
    const double all_room = bc_dot(room, job->weight, job->classes);
    for (size_t i = 0; i < job->members && all_room > 0; i++) {
        const double share = bc_clamp((job->mean[i] - job->attained[i]) / all_room, 0, 1);
        bc_add_scaled(job->probability + i * job->classes, share, room, job->classes);
    }
}

static double *carve(double **scratch, size_t count) {
    *scratch += count;
    return *scratch - count;
}

void bc_project_group(const bc_projection *projection, const bc_exclusive *group,
                      double *probability, double *scratch) {
    const size_t members = group->count;
    const size_t classes = projection->count;
    problem job = {.members = members,
                   .classes = classes,
                   .complete = group->complete,
                   .weight = projection->weight,
                   .mean = projection->target->moments.mean + group->first,
                   .sd = projection->target->moments.sd + group->first,
                   .stiffness = projection->stiffness + group->first,
                   .shift = projection->shift + group->first,
                   .probability = probability};
    job.given = carve(&scratch, members * classes);
    job.coupling = carve(&scratch, members * classes);
    job.hessian = carve(&scratch, members * members);
    job.factor = carve(&scratch, members * members);
    job.attained = carve(&scratch, members);
    job.support = carve(&scratch, members);
    job.deficit = carve(&scratch, members);
    job.tried = carve(&scratch, members);
    job.lifted = carve(&scratch, members);
    for (size_t k = 0; k < classes; k++)
        for (size_t i = 0; i < members; i++)
            job.given[k * members + i] = probability[i * classes + k];
    if (!solve(&job))
        round_to_means(&job);
}
