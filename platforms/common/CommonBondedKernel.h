#pragma once

#include "Workspace.h"
#include "device/DeviceSums.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/BondedData.h"
#include <optional>

namespace OpenMMDreiding {

/** Has a launch of its own, because OpenMM's bonded kernel cannot keep energies apart. */
class CommonBondedKernel : public CommonKernel<ForceKernel<BondedData>> {
public:
    using CommonKernel::CommonKernel;

    void setData(OpenMM::ContextImpl& context, const BondedData& data) override;

private:
    Result queueWork(const Request& request) override;

    const BondedData* data = nullptr;
    MoleculeInfo molecules{device};
    DeviceArray particles{device, DeviceArray::Int, "bondedParticles"};
    DeviceArray parameters{device, DeviceArray::Real, "bondedParameters"};
    DeviceArray table{device, DeviceArray::Real, "bondedTable"};
    std::optional<DeviceSums> termSums;
    DeviceKernel computeTerms;
};

} // namespace OpenMMDreiding
