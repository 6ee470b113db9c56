#include <string.h>

#include "family/family.h"

extern const bc_family bc_family_logistic;
extern const bc_family bc_family_product;

const bc_family *const bc_families[] = {&bc_family_logistic, &bc_family_product, NULL};

const bc_family *bc_family_find(const char *name) {
    for (const bc_family *const *family = bc_families; *family != NULL; family++)
        if (strcmp((*family)->name, name) == 0)
            return *family;
    return NULL;
}
