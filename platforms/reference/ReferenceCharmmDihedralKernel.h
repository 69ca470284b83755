#pragma once

#include "dreiding/internal/CharmmDihedralKernel.h"

namespace OpenMMDreiding {

class ReferenceCharmmDihedralKernel : public CalcCharmmDihedralForceKernel {
public:
    ReferenceCharmmDihedralKernel(std::string name, const OpenMM::Platform& platform,
                                  OpenMM::ContextImpl&)
        : CalcCharmmDihedralForceKernel(name, platform) {}

    void initialize(const OpenMM::System&, const CharmmDihedralData& data) override {
        this->data = &data;
    }
    void copyParametersToContext(OpenMM::ContextImpl&, const CharmmDihedralData&) override {}
    double execute(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                   bool includeTorsions, bool includePairs) override;
    CharmmDihedralForce::Energies getEnergies(OpenMM::ContextImpl&) override { return energies; }

private:
    const CharmmDihedralData* data = nullptr;
    CharmmDihedralForce::Energies energies;
};

} // namespace OpenMMDreiding
