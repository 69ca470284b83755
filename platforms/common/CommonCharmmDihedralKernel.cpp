#include "CommonCharmmDihedralKernel.h"
#include "device/DeviceBox.h"
#include <cmath>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("charmmDihedral", {"radial.cc", "charmmDihedral.cc"},
                            {"computeDihedrals"});

} // namespace

CommonCharmmDihedralKernel::CommonCharmmDihedralKernel(const std::string& name,
                                                       const Platform& platform,
                                                       ContextImpl& context)
    : CalcCharmmDihedralForceKernel(name, platform), device(context),
      computeDihedrals(device, device.compile(program), "computeDihedrals") {}

void CommonCharmmDihedralKernel::initialize(const System& system, const CharmmDihedralData& data) {
    upload(data);
}

void CommonCharmmDihedralKernel::copyParametersToContext(ContextImpl& context,
                                                         const CharmmDihedralData& data) {
    upload(data);
}

void CommonCharmmDihedralKernel::upload(const CharmmDihedralData& changed) {
    const Device::Scope scope(device);
    data = &changed;
    std::vector<int> atoms;
    std::vector<double> torsionValues, pairValues;
    MoleculeInfo::Description description;
    for (const CharmmDihedralData::Term& term : data->terms) {
        const double n = term.periodicity;
        atoms.insert(atoms.end(), term.particles.begin(), term.particles.end());
        torsionValues.insert(torsionValues.end(),
                             {term.k, n, std::cos(term.phase), std::sin(term.phase)});
        pairValues.insert(pairValues.end(), {term.c12, term.c6, term.shift, term.qq});
        description.groups.push_back(
            {{term.particles.begin(), term.particles.end()},
             {term.k, n, term.phase, term.c12, term.c6, term.shift, term.qq}});
    }
    termAtoms.upload(atoms);
    torsions.upload(torsionValues);
    pairs.upload(pairValues);
    molecules.describe(std::move(description));
}

double CommonCharmmDihedralKernel::execute(ContextImpl& context, bool includeForces,
                                           bool includeEnergy, bool includeTorsions,
                                           bool includePairs) {
    const Device::Scope scope(device);
    const int numTerms = data->terms.size();
    const bool shifted = data->coulombForm == CharmmDihedralForce::ForceShiftedCoulomb;
    const bool implicit = data->coulombForm == CharmmDihedralForce::ImplicitCoulomb;
    sums.begin(includeEnergy);
    computeDihedrals(numTerms, numTerms, termAtoms, torsions, pairs, includeTorsions, includePairs,
                     implicit, shifted ? 1 / data->coulombCutoff : 0.0, device.cc.getPosq(),
                     DeviceBox(device, data->periodic), ForceBuffer{device}, sums);
    if (!includeEnergy)
        return 0;
    const std::vector<double> totals = sums.finish();
    energies = {totals[0], totals[1], totals[2]};
    return totals[0] + totals[1] + totals[2];
}

} // namespace OpenMMDreiding
