#include "InstructionSet.h"
#include "openmm/OpenMMException.h"
#include <cstdlib>
#include <dlfcn.h>
#include <unistd.h>
#include <vector>

using OpenMM::OpenMMException;

namespace OpenMMDreiding {
namespace {

std::string modulePath(const std::string& instructionSet) {
    Dl_info self;
    dladdr(reinterpret_cast<void*>(&modulePath), &self);
    const std::string path = self.dli_fname;
    return path.substr(0, path.rfind('/')) + "/libOpenMMDreidingCPU_" + instructionSet + ".so";
}

/** What is both built and supported by this processor, widest first. */
std::vector<const char*> usableInstructionSets() {
    std::vector<const char*> supported, usable;
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        supported.push_back("avx512");
    if (avx2)
        supported.push_back("avx2");
#endif
    supported.push_back("baseline");
    for (const char* name : supported)
        if (access(modulePath(name).c_str(), R_OK) == 0)
            usable.push_back(name);
    return usable;
}

std::string listUsable() {
    std::string names;
    for (const char* name : usableInstructionSets())
        names += (names.empty() ? "" : " ") + std::string(name);
    return names;
}

const char* selectInstructionSet() {
    const char* variable = std::getenv("OPENMM_DREIDING_SIMD");
    const std::string wanted = variable ? variable : "";
    for (const char* name : usableInstructionSets())
        if (wanted.empty() || wanted == name)
            return name;
    return nullptr;
}

} // namespace

CpuModule selectCpuModule() {
    const char* name = selectInstructionSet();
    if (!name)
        throw OpenMMException("OPENMM_DREIDING_SIMD must name vector instructions that are built "
                              "and that this processor has: " +
                              listUsable());
    void* module = dlopen(modulePath(name).c_str(), RTLD_NOW | RTLD_LOCAL);
    if (!module)
        throw OpenMMException(dlerror());
    auto table = [&](const char* entryPoint) {
        return reinterpret_cast<const KernelTable* (*)()>(dlsym(module, entryPoint))();
    };
    return {name, table("dreidingKernels"), table("dreidingStockKernels")};
}

DREIDING_ENTRY_POINT const char* dreidingInstructionSet() {
    return selectInstructionSet();
}

DREIDING_ENTRY_POINT const char* dreidingUsableInstructionSets() {
    static const std::string names = listUsable();
    return names.c_str();
}

} // namespace OpenMMDreiding
