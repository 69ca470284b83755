#pragma once

#include "device/DeviceSums.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/BondedData.h"
#include "dreiding/internal/ForceKernel.h"
#include <optional>

namespace OpenMMDreiding {

/** Has a launch of its own, because OpenMM's bonded kernel cannot keep energies apart. */
class CommonBondedKernel : public ForceKernel<BondedData> {
public:
    CommonBondedKernel(const std::string& name, const OpenMM::Platform& platform,
                       OpenMM::ContextImpl& context)
        : ForceKernel(name, platform), device(context) {}

    void setData(OpenMM::ContextImpl& context, const BondedData& data) override;
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;

private:
    const Device device;
    const BondedData* data = nullptr;
    MoleculeInfo molecules{device};
    DeviceArray particles{device, DeviceArray::Int, "bondedParticles"};
    DeviceArray parameters{device, DeviceArray::Real, "bondedParameters"};
    DeviceArray table{device, DeviceArray::Real, "bondedTable"};
    std::optional<DeviceSums> termSums;
    DeviceKernel computeTerms;
};

} // namespace OpenMMDreiding
