#include "design/effects.h"

#include "base/numbers.h"
#include "target/bounds.h"

static size_t add_effect(bc_cluster *cluster, size_t parent, double slope, double variance) {
    cluster->effects[cluster->effect_count] = (bc_effect){parent, slope, variance, 1e300, 1e300, 0};
    return cluster->effect_count++;
}

static void attach(bc_cluster *cluster, bc_member *member, size_t side, size_t index) {
    bc_effect *effect = &cluster->effects[index];
    const double root_odds = sqrt(member->mean / (1 - member->mean));
    member->effect[side] = index;
    effect->below = fmin(effect->below, root_odds);
    effect->above = fmin(effect->above, 1 / root_odds);
}

/* An effect for each period: in a chain if the correlation decays, else under the cluster's. */
static void add_periods(const bc_structure *structure, bc_cluster *cluster, double variance) {
    const bc_member *last = NULL;
    for (bc_member *member = cluster->members; member < cluster->members + cluster->size;
         member++) {
        if (bc_member_is_constant(member))
            continue;
        if (last == NULL || (!structure->decays && member->period != last->period))
            add_effect(cluster, 0, structure->decays ? 0 : 1, variance);
        else if (member->period != last->period)
            add_effect(cluster, last->effect[0],
                       pow(structure->rate, member->period - last->period), variance);
        attach(cluster, member, 0, cluster->effect_count - 1);
        last = member;
    }
}

/* False if a subject comes twice in a period, where both effects would count. */
static bool add_subjects(bc_cluster *cluster, double variance, size_t *by_subject) {
    bool once = true;
    for (size_t k = 0; k < cluster->size; k++) {
        bc_member *member = &cluster->members[k];
        const size_t seen = by_subject[member->subject];
        if (bc_member_is_constant(member))
            continue;
        const bc_member *before = seen > 0 ? &cluster->members[seen - 1] : NULL;
        once = once && (before == NULL || before->period != member->period);
        attach(cluster, member, 1,
               before ? before->effect[1] : add_effect(cluster, 0, 1, variance));
        by_subject[member->subject] = k + 1;
    }
    for (size_t k = 0; k < cluster->size; k++)
        by_subject[cluster->members[k].subject] = 0;
    return once;
}

/* A parent keeps to the range in which its children can have their means. */
static void narrow_parents(bc_cluster *cluster) {
    for (size_t k = cluster->effect_count; k-- > 1;) {
        const bc_effect *child = &cluster->effects[k];
        bc_effect *parent = &cluster->effects[child->parent];
        const bool same_way = child->slope > 0;
        const double slope = fabs(child->slope);
        parent->below = fmin(parent->below, (same_way ? child->below : child->above) / slope);
        parent->above = fmin(parent->above, (same_way ? child->above : child->below) / slope);
    }
}

/* Returns how far any variance is from what was asked. */
static double set_spreads(bc_cluster *cluster) {
    double worst = 0;
    for (size_t k = 0; k < cluster->effect_count; k++) {
        bc_effect *effect = &cluster->effects[k];
        const double handed = bc_square(effect->slope) * cluster->effects[effect->parent].variance;
        const double room = fmin(effect->below * effect->above, 1e300) - handed;
        effect->spread = room > 0 ? bc_clamp((effect->variance - handed) / room, 0, 1) : 0;
        worst = fmax(worst, fabs(handed + effect->spread * room - effect->variance));
    }
    return worst;
}

/* In a cohort a member's effect is a blend of its period's and its subject's. Each must then vary
   more, by the square of its weight, and these weights ask the same of both. */
static bool plan_cohort(const bc_structure *structure, bc_cluster *cluster, size_t *by_subject) {
    const double of_period = sqrt(structure->within - structure->between);
    const double of_subject = sqrt(structure->subject - structure->between);
    const double variance = structure->between + bc_square(of_period + of_subject);
    if (!isfinite(variance))
        return false;
    cluster->blend = of_subject > 0 ? of_period / (of_period + of_subject) : 1;
    add_periods(structure, cluster, variance);
    return add_subjects(cluster, variance, by_subject);
}

double bc_effects_plan(const bc_structure *structure, bc_cluster *cluster, size_t *by_subject) {
    const bool one_period =
        cluster->members[0].period == cluster->members[cluster->size - 1].period;
    const bool has_root = !structure->decays && (structure->is_cohort || !one_period);
    bool planned = true;
    cluster->blend = 1;
    add_effect(cluster, 0, 0, has_root ? structure->between : 0);
    if (structure->is_cohort)
        planned = plan_cohort(structure, cluster, by_subject);
    else
        add_periods(structure, cluster, structure->within);
    narrow_parents(cluster);
    const double error = cluster->effect_count > 1 ? set_spreads(cluster) : 0;
    cluster->closed = planned && error <= BC_BOUND_SLACK;
    return error;
}

double bc_effect_draw(const bc_effect *effect, double parent, bc_random *random) {
    const double mean = effect->slope * parent;
    const double width = effect->below + effect->above;
    const double place = (mean + effect->below) / width;
    /* So small a spread is lost in rounding, and the beta's shapes could overflow. */
    if (effect->spread < 1e-100 || place <= 0 || place >= 1)
        return mean;
    const double weight = 1 / effect->spread - 1;
    const double drawn = weight < 1e-9
                             ? (double)(bc_random_uniform(random) < place)
                             : bc_random_beta(random, weight * place, weight * (1 - place));
    return drawn * width - effect->below;
}
