#pragma once

#include "../device/interface.h"

#include <map>
#include <string>

namespace executor {

class Module;

struct Kernel {
    Module* module;
    std::string name;
    const KernelEntry* compiled = nullptr;

    /// Compiles the module if need be. OpenMM loads many that it never launches.
    const KernelEntry& entry();
};

/// Device source, and the host library made from it. Both are kept in $CUDA_HOST_MODULES.
class Module {
public:
    /// Equal sources give the same Module, which lasts as long as the process.
    static Module& load(const std::string& source);

    Kernel& kernel(const std::string& name);
    const KernelEntry& entry(const std::string& name);

private:
    std::string sourcePath, libraryPath;
    void* library = nullptr;
    std::map<std::string, Kernel> kernels;
};

} // namespace executor
