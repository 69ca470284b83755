#pragma once

#include "device/DeviceArray.h"
#include "device/DeviceKernel.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/valence/Kernel.h"

namespace OpenMMDreiding {

class CommonValenceKernel : public CalcValenceForceKernel {
public:
    CommonValenceKernel(const std::string& name, const OpenMM::Platform& platform,
                        OpenMM::ContextImpl& context);

    void initialize(const ValenceForce& force) override;
    double execute(OpenMM::ContextImpl& context) override;

private:
    const Device device;
    int kind = 0, numTerms = 0;
    bool periodic = false;
    MoleculeInfo molecules{device};
    DeviceArray particles{device, DeviceArray::Int, "valenceParticles"};
    DeviceArray parameters{device, DeviceArray::Real, "valenceParameters"};
    DeviceArray table{device, DeviceArray::Real, "valenceTable"};
    DeviceKernel computeTerms;
};

} // namespace OpenMMDreiding
