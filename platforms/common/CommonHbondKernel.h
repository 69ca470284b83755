#pragma once

#include "device/DeviceSums.h"
#include "device/MoleculeInfo.h"
#include "device/NeighborList.h"
#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/HbondData.h"
#include <optional>

namespace OpenMMDreiding {

class CommonHbondKernel : public ForceKernel<HbondData> {
public:
    CommonHbondKernel(const std::string& name, const OpenMM::Platform& platform,
                      OpenMM::ContextImpl& context);

    void setData(OpenMM::ContextImpl& context, const HbondData& data) override;
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;

private:
    const Device device;
    bool periodic = false, canBond = false;
    MoleculeInfo molecules{device};
    DeviceStatus status{device};
    std::optional<NeighborList> neighbors;
    DeviceArray atomClasses{device, DeviceArray::Real, "acceptorClasses"};
    DeviceArray siteClasses{device, DeviceArray::Real, "siteClasses"};
    DeviceArray donorStarts{device, DeviceArray::Int, "donorStarts"};
    DeviceArray hydrogens{device, DeviceArray::Int, "hydrogens"};
    DeviceArray exceptionAcceptors{device, DeviceArray::Int, "exceptionAcceptors"};
    DeviceArray exceptionWeights{device, DeviceArray::Real, "exceptionWeights"};
    DeviceArray table{device, DeviceArray::Real, "hbondTable"};
    DeviceSums sums{device, 1};
    DeviceKernel computeHbonds;
};

} // namespace OpenMMDreiding
