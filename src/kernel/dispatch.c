#include "kernel/kernel.h"

#include <string.h>

extern const bc_kernel bc_kernel_portable;
#ifdef BC_X86_KERNELS
extern const bc_kernel bc_kernel_avx2;
extern const bc_kernel bc_kernel_avx512;
static const bc_kernel *const KERNELS[] = {&bc_kernel_portable, &bc_kernel_avx2, &bc_kernel_avx512};
#else
static const bc_kernel *const KERNELS[] = {&bc_kernel_portable};
#endif

const char *bc_isa_name(bc_isa isa) {
    static const char *const names[BC_ISA_COUNT] = {"portable", "avx2", "avx512"};
    return names[isa];
}

bool bc_isa_available(bc_isa isa) {
#ifdef BC_X86_KERNELS
    if (isa == BC_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt");
    if (isa == BC_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
    return isa == BC_ISA_PORTABLE;
}

static bc_isa best_isa(void) {
    bc_isa best = BC_ISA_PORTABLE;
    for (bc_isa isa = 0; isa < BC_ISA_COUNT; isa++)
        if (bc_isa_available(isa))
            best = isa;
    return best;
}

bc_status bc_isa_choose(bc_context *context, const char *name) {
    context->isa = best_isa();
    if (name == NULL || name[0] == '\0')
        return BC_OK;
    for (bc_isa isa = 0; isa < BC_ISA_COUNT; isa++) {
        if (strcmp(name, bc_isa_name(isa)) != 0)
            continue;
        if (!bc_isa_available(isa))
            return bc_fail(context, BC_BAD_INPUT, "this processor has no %s; its best is %s", name,
                           bc_isa_name(context->isa));
        context->isa = isa;
        return BC_OK;
    }
    return bc_fail(context, BC_BAD_INPUT, "'%.40s' is not one of portable, avx2 and avx512", name);
}

const bc_kernel *bc_kernel_of(const bc_context *context) {
    return KERNELS[context->isa];
}
