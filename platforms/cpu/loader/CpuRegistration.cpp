#include "InstructionSet.h"
#include "dreiding/PluginForce.h"
#include "openmm/OpenMMException.h"
#include "openmm/System.h"
#include "openmm/cpu/CpuKernelFactory.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferenceKernelFactory.h"
#include <cstdlib>
#include <cstring>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

bool holdsOurForce(const System& system) {
    for (int i = 0; i < system.getNumForces(); i++)
        if (isPluginForce(system.getForce(i)))
            return true;
    return false;
}

KernelImpl* makeOurKernel(const std::string& name, const Platform& platform, ContextImpl& context) {
    return selectCpuModule().kernels->at(name)(name, platform, context);
}

KernelImpl* makeStockKernel(const std::string& name, const Platform& platform,
                            ContextImpl& context) {
    const char* keepStock = std::getenv("OPENMM_DREIDING_STOCK_KERNELS");
    if (!(keepStock && std::strcmp(keepStock, "1") == 0) && holdsOurForce(context.getSystem()))
        if (KernelImpl* kernel = selectCpuModule().stockKernels->at(name)(name, platform, context))
            return kernel;
    try {
        return CpuKernelFactory().createKernelImpl(name, platform, context);
    } catch (const OpenMMException&) {
        // The CPU platform inherits from Reference every kernel that its own factory does not know.
        return ReferenceKernelFactory().createKernelImpl(name, platform, context);
    }
}

} // namespace

DREIDING_ENTRY_POINT void dreidingRegisterKernels() {
    const CpuModule module = selectCpuModule();
    KernelTable table;
    for (const auto& entry : *module.kernels)
        table[entry.first] = makeOurKernel;
    for (const auto& entry : *module.stockKernels)
        table[entry.first] = makeStockKernel;
    registerKernels("CPU", table);
}

} // namespace OpenMMDreiding
