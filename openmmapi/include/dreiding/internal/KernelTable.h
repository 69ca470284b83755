#pragma once

#include "openmm/KernelFactory.h"
#include "openmm/Platform.h"
#include <map>
#include <string>
#include <utility>

/** Marks a function that is looked up by name in a kernel module. Its name starts with "dreiding".
 */
#define DREIDING_ENTRY_POINT extern "C" __attribute__((visibility("default")))

namespace OpenMMDreiding {

using KernelMaker = OpenMM::KernelImpl* (*)(const std::string& name,
                                            const OpenMM::Platform& platform,
                                            OpenMM::ContextImpl& context);

/** The kernels of one platform, by name. */
using KernelTable = std::map<std::string, KernelMaker>;

/** The table entry of a kernel whose constructor takes (name, platform, context). */
template <class Kernel> KernelTable::value_type kernelEntry() {
    return {Kernel::Name(),
            [](const std::string& name, const OpenMM::Platform& platform,
               OpenMM::ContextImpl& context) -> OpenMM::KernelImpl* {
                return new Kernel(name, platform, context);
            }};
}

/** Makes a platform create its kernels from a table. */
void registerKernels(const std::string& platformName, const KernelTable& table);

/** A new Reference kernel, for a Context on a platform derived from Reference. */
OpenMM::KernelImpl* makeReferenceKernel(const std::string& name, OpenMM::ContextImpl& context);

} // namespace OpenMMDreiding
