#include "device/Device.h"
#include <cstdlib>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

constexpr int usualGroupSize = 128, largestTeam = 128; // MAX_TEAM in tiles.cc

int chooseWorkGroupSize(const ComputeContext& cc, int usual) {
    const char* text = std::getenv("OPENMM_DREIDING_WORK_GROUP_SIZE");
    const int largest = std::min(256, cc.getMaxThreadBlockSize()); // MAX_GROUP in solver.cc
    if (!text || !*text)
        return std::min(usual, largest);
    char* end;
    const long size = std::strtol(text, &end, 10);
    if (*end || size < 1 || size > largest)
        throw OpenMMException("OPENMM_DREIDING_WORK_GROUP_SIZE must be a whole number from 1 to " +
                              std::to_string(largest) + ", not '" + text + "'");
    return size;
}

} // namespace

Device::Scope::Scope(const Device& device) : selector(device.cc) {
    // With several devices, OpenMM clears the force buffer on a worker thread.
    if (device.cc.getNumContexts() > 1)
        device.cc.getWorkThread().flush();
}

Device::Device(ContextImpl& context)
    : cc(firstComputeContext(context)), workGroupSize(chooseWorkGroupSize(cc, usualGroupSize)),
      teamSize(std::min(largestTeam, chooseWorkGroupSize(cc, cc.getIsCPU() ? 1 : largestTeam))) {}

ComputeProgram Device::compile(const DeviceProgram& program,
                               const DeviceProgram::Definitions& variant) const {
    const Scope scope(*this);
    return cc.compileProgram(program.source(variant));
}

} // namespace OpenMMDreiding
