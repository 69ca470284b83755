#include "Module.h"

#include "Failure.h"
#include "Log.h"

#include <cerrno>
#include <cstdio>
#include <dlfcn.h>
#include <fstream>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace executor {
namespace {

std::string setting(const char* name) {
    const char* value = std::getenv(name);
    if (!value)
        throw Failure(Status::InvalidValue, std::string(name) + " is not set");
    return value;
}

bool exists(const std::string& path) {
    return access(path.c_str(), R_OK) == 0;
}

/// Another process sees the whole file or none.
void writeAtomically(const std::string& path, const std::string& text) {
    const std::string draft = path + "." + std::to_string(getpid());
    std::ofstream file(draft);
    file << text;
    file.close();
    if (!file || std::rename(draft.c_str(), path.c_str()) != 0)
        throw Failure(Status::FileNotFound, "cannot write " + path);
}

void compile(const std::string& source, const std::string& library) {
    const std::string python = setting("CUDA_HOST_PYTHON"), script = setting("CUDA_HOST_COMPILER");
    const char* words[] = {python.c_str(), "-SE",           script.c_str(),
                           source.c_str(), library.c_str(), nullptr};
    pid_t child;
    if (posix_spawn(&child, words[0], nullptr, nullptr, const_cast<char**>(words), environ) == 0)
        while (waitpid(child, nullptr, 0) < 0 && errno == EINTR)
            continue;
    if (!exists(library))
        throw Failure(Status::InvalidSource, "cannot compile " + source);
}

} // namespace

const KernelEntry& Kernel::entry() {
    if (!compiled)
        compiled = &module->entry(name);
    return *compiled;
}

Module& Module::load(const std::string& source) {
    static auto& modules = *new std::map<std::string, Module>;
    const std::string stem = setting("CUDA_HOST_MODULES") + "/" +
                             std::to_string(std::hash<std::string>()(source)) + "-" +
                             std::to_string(source.size());
    Module& module = modules[stem];
    if (module.sourcePath.empty()) {
        if (!exists(stem + ".cu"))
            writeAtomically(stem + ".cu", source);
        module.sourcePath = stem + ".cu";
        module.libraryPath = stem + ".so";
    }
    note({"module", module.sourcePath.c_str(), -1, source.size()});
    return module;
}

Kernel& Module::kernel(const std::string& name) {
    return kernels.try_emplace(name, Kernel{this, name}).first->second;
}

const KernelEntry& Module::entry(const std::string& name) {
    if (!library) {
        if (!exists(libraryPath))
            compile(sourcePath, libraryPath);
        library = dlopen(libraryPath.c_str(), RTLD_NOW | RTLD_LOCAL);
        if (!library)
            throw Failure(Status::InvalidSource, dlerror());
    }
    const void* found = dlsym(library, ("entry_" + name).c_str());
    if (!found)
        throw Failure(Status::NotFound, "there is no kernel " + name + " in " + sourcePath);
    return *static_cast<const KernelEntry*>(found);
}

} // namespace executor
