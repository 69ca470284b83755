#pragma once

#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/KernelTable.h"

#include <memory>

namespace OpenMMDreiding {

KernelTable::value_type cpuHbondKernel();
KernelTable::value_type cpuLJCoulombKernel();
KernelTable::value_type cpuBondedKernel();
KernelTable::value_type cpuPolarizableKernel();

/** For positions that single precision cannot hold. */
template <class Data>
Result evaluateOnReference(OpenMM::ContextImpl& context, const Data& data, const Request& request) {
    using Kernel = ForceKernel<Data>;
    const std::unique_ptr<Kernel> kernel(
        static_cast<Kernel*>(makeReferenceKernel(Kernel::Name(), context)));
    kernel->setData(context, data);
    return kernel->evaluate(context, request);
}

} // namespace OpenMMDreiding
