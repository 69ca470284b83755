#include "CommonBondedKernel.h"
#include "device/DeviceBox.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

static_assert(BondedShape::maxParticles == 6 && BondedShape::maxEnergies == 3,
              "bonded.cc repeats these values");

DeviceProgram::Definitions dispatch(int firstKind, int lastKind) {
    std::string code = "switch (kind) {";
    for (int kind = firstKind; kind <= lastKind; kind++)
        code += " case " + std::to_string(kind) + ": " + bondedShapes[kind].function +
                "(bond, p, table, wanted, energy, g); break;";
    return {{"BONDED_DISPATCH", code + " }"}};
}

// One program serves every valence kind, so that a System's ten forces cost one compilation. The
// CHARMM dihedral has its own, because it needs fewer registers than the largest of those.
const DeviceProgram
    valence("valence", {"dialect.cc", "formulas/bonded.inc", "formulas/valence.inc", "bonded.cc"},
            {}, {dispatch(0, BondedData::CharmmDihedral - 1)});
const DeviceProgram charmm("charmmDihedral",
                           {"dialect.cc", "formulas/pair.inc", "formulas/bonded.inc",
                            "formulas/charmm.inc", "bonded.cc"},
                           {"computeBondedTerms"},
                           {dispatch(BondedData::CharmmDihedral, BondedData::CharmmDihedral)});

} // namespace

void CommonBondedKernel::setData(ContextImpl&, const BondedData& changed) {
    const Device::Scope scope(device);
    if (!data) {
        const DeviceProgram& program =
            changed.kind == BondedData::CharmmDihedral ? charmm : valence;
        computeTerms = {device, device.compile(program, program.variants[0]), "computeBondedTerms"};
    }
    reportAs({changed.kind == BondedData::CharmmDihedral ? "CharmmDihedralForce" : "A valence term",
              ""});
    data = &changed;
    particles.upload(data->particles);
    parameters.upload(data->parameters);
    table.upload(data->table);
    MoleculeInfo::Description description;
    for (int term = 0; term < data->numTerms(); term++) {
        const int* atoms = data->particlesOf(term);
        const double* values = data->parametersOf(term);
        description.groups.push_back({{atoms, atoms + data->shape().particles},
                                      {values, values + data->shape().parameters}});
    }
    molecules.describe(std::move(description));
}

Result CommonBondedKernel::queueWork(const Request& request) {
    const auto launch = [&](auto&&... sums) {
        computeTerms(data->numTerms(), data->numTerms(), data->kind, data->shape().particles,
                     data->shape().parameters, request.terms.bits(), particles, parameters, table,
                     device.cc.getPosq(), DeviceBox(device, data->periodic), ForceBuffer{status},
                     sums...);
    };
    if (!request.termEnergies) {
        // With a stride of zero all terms add to OpenMM's own sum, and the host need not wait.
        ArrayInterface& total = device.cc.getEnergyBuffer();
        launch(total, 0, request.energy, int(total.getSize()));
        return {};
    }
    if (!termSums)
        termSums.emplace(monitor, BondedShape::maxEnergies);
    termSums->begin(true);
    launch(*termSums, device.maxThreads());
    return {termSums->finish(request), {}};
}

} // namespace OpenMMDreiding
