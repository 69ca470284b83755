#pragma once

#include "CommonPme.h"
#include "device/MoleculeInfo.h"
#include "device/NeighborList.h"
#include "dreiding/internal/LJCoulombKernel.h"
#include <optional>

namespace OpenMMDreiding {

class CommonLJCoulombKernel : public LJCoulombKernel {
public:
    CommonLJCoulombKernel(const std::string& name, const OpenMM::Platform& platform,
                          OpenMM::ContextImpl& context);

    void setData(OpenMM::ContextImpl& context, const LJCoulombData& data) override;
    Result evaluate(OpenMM::ContextImpl& context, const Request& request) override;
    std::array<int, 3> getPMEGrid() const override { return pme->shape(); }

private:
    /** MODEL_PARAMETERS in ljCoulomb.cc. */
    struct Model {
        explicit Model(const Device& device);
        void upload(const LJCoulombData& data);
        void passTo(KernelArguments& arguments) const;

        DeviceArray pairTable, extraTable;
        int numTypes = 0, ljModifier = 0, coulombMethod = 0;
        bool extended = false;
        Real4 ljSwitch, forceSwitch, coulombSwitch;
        double alpha = 0;
    };

    /** Makes what no update can change. */
    void setUp(const OpenMM::System& system, const LJCoulombData& data);
    void computeDirect(const DeviceBox& box);

    const Device device;
    const LJCoulombData* data = nullptr;
    MoleculeInfo molecules{device};
    Model model{device};
    DeviceStatus status{device};
    std::optional<NeighborList> neighbors;
    std::optional<CommonPme> pme;
    DeviceArray particles{device, DeviceArray::Real, "particles"};
    DeviceArray siteParticles{device, DeviceArray::Real, "siteParticles"};
    DeviceArray exceptionAtoms{device, DeviceArray::Int, "exceptionAtoms"};
    DeviceArray exceptionScales{device, DeviceArray::Real, "exceptionScales"};
    DeviceSums sums{device, 3};
    DeviceKernel computePairs, computeExceptions;
};

} // namespace OpenMMDreiding
