#pragma once

#include "CommonPme.h"
#include "Workspace.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/LJCoulombKernel.h"
#include "lists/TilePairs.h"
#include <optional>
#include <tuple>

namespace OpenMMDreiding {

class CommonLJCoulombKernel : public CommonKernel<LJCoulombKernel> {
public:
    using CommonKernel::CommonKernel;

    void setData(OpenMM::ContextImpl& context, const LJCoulombData& data) override;
    std::array<int, 3> getPMEGrid() const override { return pme->shape(); }

private:
    /** MODEL_PARAMETERS in ljCoulomb.cc. */
    struct Model {
        explicit Model(const Device& device);
        void upload(const LJCoulombData& data);
        void passTo(KernelArguments& arguments) const;

        DeviceArray pairTable, extraTable;
        int numTypes = 0;
        bool extended = false;
        Real4 ljSwitch, forceSwitch, coulombSwitch;
        double alpha = 0;
    };

    /** Makes what no update can change. */
    void setUp(const OpenMM::System& system, const LJCoulombData& data);
    Result queueWork(const Request& request) override;
    /** Compiles each variant when it is first used. */
    TilePairs::Kernels& directKernels(bool energy);

    const LJCoulombData* data = nullptr;
    MoleculeInfo molecules{device};
    Model model{device};
    std::shared_ptr<TileList> tiles;
    std::optional<CommonPme> pme;
    TilePairs pairs{device, status};
    DeviceSums sums{monitor, 3};
    std::map<std::tuple<int, int, bool, bool, bool>, TilePairs::Kernels> variants;
};

} // namespace OpenMMDreiding
