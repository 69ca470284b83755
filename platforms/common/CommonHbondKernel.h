#pragma once

#include "Workspace.h"
#include "device/DeviceSums.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/HbondData.h"
#include "lists/NeighborList.h"
#include <optional>

namespace OpenMMDreiding {

class CommonHbondKernel : public CommonKernel<ForceKernel<HbondData>> {
public:
    using CommonKernel::CommonKernel;

    void setData(OpenMM::ContextImpl& context, const HbondData& data) override;

private:
    Result queueWork(const Request& request) override;

    bool periodic = false;
    MoleculeInfo molecules{device};
    std::optional<NeighborList> neighbors; ///< absent if there is no donor or no acceptor
    DeviceArray donorAtoms{device, DeviceArray::Int, "donorAtoms"};
    DeviceArray atomClasses{device, DeviceArray::Real, "acceptorClasses"};
    DeviceArray siteClasses{device, DeviceArray::Real, "siteClasses"};
    DeviceArray donorStarts{device, DeviceArray::Int, "donorStarts"};
    DeviceArray hydrogens{device, DeviceArray::Int, "hydrogens"};
    DeviceArray exceptionAcceptors{device, DeviceArray::Int, "exceptionAcceptors"};
    DeviceArray exceptionWeights{device, DeviceArray::Real, "exceptionWeights"};
    DeviceArray table{device, DeviceArray::Real, "hbondTable"};
    DeviceSums sums{monitor, 1};
    DeviceKernel computeHbonds;
};

} // namespace OpenMMDreiding
