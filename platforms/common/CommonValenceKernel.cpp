#include "CommonValenceKernel.h"
#include "device/DeviceBox.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

/** One program serves every kind, so that a System's ten forces cost one compilation. */
DeviceProgram::Definitions dispatch() {
    std::string code = "switch (kind) {";
    int kind = 0;
    for (const ValenceShape& shape : VALENCE_SHAPES)
        code += " case " + std::to_string(kind++) + ": energy += " + shape.function +
                "(x, p, table, g); break;";
    return {{"VALENCE_DISPATCH", code + " }"}};
}

const DeviceProgram program("valence", {"valence/terms.inc", "valence.cc"}, {}, {dispatch()});

} // namespace

CommonValenceKernel::CommonValenceKernel(const std::string& name, const Platform& platform,
                                         ContextImpl& context)
    : CalcValenceForceKernel(name, platform), device(context),
      computeTerms(device, device.compile(program, dispatch()), "computeValenceTerms") {}

void CommonValenceKernel::initialize(const ValenceForce& force) {
    const Device::Scope scope(device);
    kind = force.getKind();
    numTerms = force.getNumTerms();
    periodic = force.usesPeriodicBoundaryConditions();
    particles.upload(force.getParticles());
    parameters.upload(force.getParameters());
    table.upload(force.getTable());
    const ValenceShape shape = VALENCE_SHAPES[kind];
    MoleculeInfo::Description description;
    for (size_t term = 0; term < size_t(numTerms); term++) {
        const int* atoms = &force.getParticles()[term * shape.particles];
        const double* values = &force.getParameters()[term * shape.parameters];
        description.groups.push_back(
            {{atoms, atoms + shape.particles}, {values, values + shape.parameters}});
    }
    molecules.describe(std::move(description));
}

double CommonValenceKernel::execute(ContextImpl&) {
    const Device::Scope scope(device);
    const ValenceShape shape = VALENCE_SHAPES[kind];
    computeTerms(numTerms, numTerms, kind, shape.particles, shape.parameters, particles, parameters,
                 table, device.cc.getPosq(), DeviceBox(device, periodic), ForceBuffer{device},
                 device.cc.getEnergyBuffer(), int(device.cc.getEnergyBuffer().getSize()));
    return 0;
}

} // namespace OpenMMDreiding
