#include "device/DeviceProgram.h"
#include "dreiding/internal/KernelTable.h"
#include "openmm/OpenMMException.h"
#include <algorithm>

namespace OpenMMDreiding {

/** The files under kernels/, embedded by EmbedSources.cmake. */
const std::map<std::string, const char*>& deviceSources();

namespace {

std::vector<const DeviceProgram*>& allPrograms() {
    static std::vector<const DeviceProgram*> programs;
    return programs;
}

std::string label(const DeviceProgram& program, const DeviceProgram::Definitions& variant) {
    std::string text = program.name;
    constexpr size_t longestValue = 12; // Longer ones are code.
    for (const auto& [key, value] : variant)
        text += " " + key + (value.empty() || value.size() > longestValue ? "" : "=" + value);
    return text;
}

} // namespace

DeviceProgram::DeviceProgram(std::string name, std::vector<std::string> files,
                             std::vector<std::string> hotKernels, std::vector<Definitions> variants)
    : name(std::move(name)), files(std::move(files)), hotKernels(std::move(hotKernels)),
      variants(std::move(variants)) {
    allPrograms().push_back(this);
}

std::string DeviceProgram::source(const Definitions& variant) const {
    for (const auto& definition : variant)
        if (std::none_of(variants.begin(), variants.end(), [&](const Definitions& listed) {
                return std::count(listed.begin(), listed.end(), definition);
            }))
            throw OpenMM::OpenMMException("There is no device program " + label(*this, variant));
    std::string text = "// openmm-dreiding: " + label(*this, variant) + "\n";
    for (const auto& [key, value] : variant)
        text += "#define " + key + " " + value + "\n";
    text += deviceSources().at("common.cc") + std::string(deviceSources().at("status.cc"));
    for (const std::string& file : files)
        text += "#line 1 \"" + file + "\"\n" + deviceSources().at(file);
    return text;
}

/** Calls visit with the label, the hot kernels and the source of every variant of every program. */
DREIDING_ENTRY_POINT void dreidingVisitDevicePrograms(void (*visit)(const char*, const char*,
                                                                    const char*)) {
    for (const DeviceProgram* program : allPrograms()) {
        std::string hot;
        for (const std::string& kernel : program->hotKernels)
            hot += kernel + " ";
        for (const auto& variant : program->variants)
            visit(label(*program, variant).c_str(), hot.c_str(), program->source(variant).c_str());
    }
}

} // namespace OpenMMDreiding
