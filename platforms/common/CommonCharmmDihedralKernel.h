#pragma once

#include "device/DeviceSums.h"
#include "device/MoleculeInfo.h"
#include "dreiding/internal/CharmmDihedralKernel.h"

namespace OpenMMDreiding {

/** Has a launch of its own, because OpenMM's bonded kernel cannot keep energies apart. */
class CommonCharmmDihedralKernel : public CalcCharmmDihedralForceKernel {
public:
    CommonCharmmDihedralKernel(const std::string& name, const OpenMM::Platform& platform,
                               OpenMM::ContextImpl& context);

    void initialize(const OpenMM::System& system, const CharmmDihedralData& data) override;
    double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                   bool includeTorsions, bool includePairs) override;
    CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl&) override { return energies; }
    void copyParametersToContext(OpenMM::ContextImpl& context,
                                 const CharmmDihedralData& data) override;

private:
    void upload(const CharmmDihedralData& data);

    const Device device;
    const CharmmDihedralData* data = nullptr;
    MoleculeInfo molecules{device};
    DeviceArray termAtoms{device, DeviceArray::Int, "dihedralAtoms"};
    DeviceArray torsions{device, DeviceArray::Real, "dihedralTorsions"};
    DeviceArray pairs{device, DeviceArray::Real, "dihedralPairs"};
    DeviceSums sums{device, 3};
    DeviceKernel computeDihedrals;
    CharmmDihedralForce::Energies energies;
};

} // namespace OpenMMDreiding
