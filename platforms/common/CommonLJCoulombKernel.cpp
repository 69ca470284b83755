#include "CommonLJCoulombKernel.h"
#include "dreiding/internal/PairFormulas.h"
#include "openmm/internal/ContextImpl.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("ljCoulomb",
                            {"neighbors.cc", "dialect.cc", "formulas/pair.inc", "ljCoulomb.cc"},
                            {"computePairs", "computeExceptions"});

static_assert(LJCoulombForce::PotentialSwitch == 2 && LJCoulombForce::ForceSwitch == 3 &&
                  LJCoulombForce::QuinticSwitch == 4 && LJCoulombForce::CoulombSwitch == 2 &&
                  LJCoulombForce::ImplicitSwitch == 3 && LJCoulombForce::ForceShift == 4 &&
                  LJCoulombForce::Ewald == 5 && LJCoulombData::LJ == 0 &&
                  LJCoulombData::Coulomb == 1,
              "ljCoulomb.cc repeats these values");

/** An infinite cutoff becomes a float that no squared distance reaches. */
double squared(double cutoff) {
    return std::min(cutoff * cutoff, 1e30);
}

Real4 switchConstants(double inner, double outer) {
    return {squared(inner), squared(outer), charmmSwitchScale(inner, outer),
            outer > 0 ? 1 / outer : 0};
}

/** A few rows at a time, because with thousands of types a second copy would be large. */
template <class Get> void uploadTable(DeviceArray& table, const LJCoulombData& data, Get get) {
    constexpr int rowsAtOnce = 64;
    const size_t rowSize = size_t(4) * data.numTypes;
    table.resize(rowSize * data.numTypes);
    std::vector<double> values;
    for (int start = 0; start < data.numTypes; start += rowsAtOnce) {
        values.clear();
        for (int i = start; i < std::min(start + rowsAtOnce, data.numTypes); i++)
            for (int j = 0; j < data.numTypes; j++) {
                const Real4 cell = get(data.pair(i, j));
                values.insert(values.end(), {cell.x, cell.y, cell.z, cell.w});
            }
        table.uploadPart(start * rowSize, values);
    }
}

MoleculeInfo::Description describe(const System& system, const LJCoulombData& data) {
    MoleculeInfo::Description description;
    for (int i = 0; i < data.numParticles; i++)
        description.particles.push_back({data.charges[i], double(data.types[i])});
    for (const LJCoulombData::Exception& e : data.exceptions)
        description.groups.push_back({{e.particle1, e.particle2}, {e.ljScale, e.coulombScale}});
    if (!data.periodic)
        description.forbidWrapping(system);
    return description;
}

} // namespace

CommonLJCoulombKernel::Model::Model(const Device& device)
    : pairTable(device, DeviceArray::Real, "pairTable"),
      extraTable(device, DeviceArray::Real, "extraTable") {}

void CommonLJCoulombKernel::Model::upload(const LJCoulombData& data) {
    numTypes = data.numTypes;
    extended = data.anyBuckingham || data.perPairCoulombCutoff;
    using Pair = const LJCoulombData::Pair&;
    uploadTable(pairTable, data, [](Pair p) {
        const bool absent = p.c12 == 0 && p.c6 == 0 && p.a == 0;
        return Real4{p.c12, p.c6, p.shift, absent ? 0 : squared(p.ljCutoff)};
    });
    if (extended)
        uploadTable(extraTable, data,
                    [](Pair p) { return Real4{p.a, p.invRho, squared(p.coulombCutoff), 0}; });
    ljModifier = data.ljModifier;
    coulombMethod = data.coulombMethod;
    ljSwitch = switchConstants(data.ljSwitchDistance, data.ljCutoff);
    coulombSwitch = switchConstants(data.coulombSwitchDistance, data.coulombCutoff);
    if (data.ljModifier == LJCoulombForce::ForceSwitch) {
        const auto k =
            PairFormulas<double>::forceSwitchConstants(data.ljSwitchDistance, data.ljCutoff);
        forceSwitch = {k.invOuter3, k.shift6, k.scale6, k.scale12};
    }
    alpha = data.ewaldAlpha;
}

void CommonLJCoulombKernel::Model::passTo(KernelArguments& arguments) const {
    arguments.add(pairTable, extraTable, numTypes, extended, ljModifier, coulombMethod, ljSwitch,
                  forceSwitch, coulombSwitch, alpha);
}

CommonLJCoulombKernel::CommonLJCoulombKernel(const std::string& name, const Platform& platform,
                                             ContextImpl& context)
    : LJCoulombKernel(name, platform), device(context) {
    const ComputeProgram compiled = device.compile(program);
    computePairs = {device, compiled, "computePairs"};
    computeExceptions = {device, compiled, "computeExceptions"};
}

void CommonLJCoulombKernel::setUp(const System& system, const LJCoulombData& data) {
    std::vector<std::pair<int, int>> pairs;
    std::vector<int> atoms;
    for (const LJCoulombData::Exception& e : data.exceptions) {
        pairs.emplace_back(e.particle1, e.particle2);
        atoms.insert(atoms.end(), {e.particle1, e.particle2});
    }
    exceptionAtoms.upload(atoms);
    neighbors.emplace(device, data.periodic, status);
    neighbors->setCutoff(data.maxCutoff());
    neighbors->setExclusions(pairs);
    if (data.coulombMethod == LJCoulombForce::Ewald)
        pme.emplace(device, system, data);
}

void CommonLJCoulombKernel::setData(ContextImpl& context, const LJCoulombData& changed) {
    const Device::Scope scope(device);
    const System& system = context.getSystem();
    if (!data)
        setUp(system, changed);
    data = &changed;
    std::vector<double> values, scales;
    const double unit = std::sqrt(data->coulombConstant);
    for (int i = 0; i < data->numParticles; i++)
        values.insert(values.end(), {unit * data->charges[i], double(data->types[i])});
    for (const LJCoulombData::Exception& e : data->exceptions)
        scales.insert(scales.end(), {e.ljScale, e.coulombScale});
    particles.upload(values);
    exceptionScales.upload(scales);
    model.upload(*data);
    neighbors->invalidate(); // The next update gathers the new parameters.
    molecules.describe(describe(system, *data));
}

void CommonLJCoulombKernel::computeDirect(const DeviceBox& box) {
    const ForceBuffer forces{device};
    const int numExceptions = data->exceptions.size();
    computePairs(neighbors->numRows(), *neighbors, siteParticles, squared(data->maxCutoff()), model,
                 forces, sums, status);
    computeExceptions(numExceptions, numExceptions, exceptionAtoms, exceptionScales,
                      device.cc.getPosq(), particles, box, box.imageReach(data->maxCutoff()), model,
                      forces, sums, status);
}

Result CommonLJCoulombKernel::evaluate(ContextImpl& context, const Request& request) {
    const Device::Scope scope(device);
    const DeviceBox box(device, data->periodic);
    // The mesh also reads the list's sites, for their order in space.
    const bool searched = neighbors->update();
    if (searched)
        neighbors->gather(particles, 2, siteParticles);
    sums.begin(request.energy);
    if (request.terms.has(LJCoulombData::LJ))
        computeDirect(box);
    if (request.terms.has(LJCoulombData::Reciprocal))
        pme->compute(*neighbors, siteParticles, box, request.forces, sums,
                     LJCoulombData::Reciprocal);
    // Otherwise an overlap is found by the next step's update.
    if (searched || request.energy)
        status.read();
    if (status.found.problemAtom >= 0)
        neighbors->invalidate(); // The next evaluation checks again.
    status.throwProblem("LJCoulombForce: particle", "and another overlap");
    return {sums.finish(), {}};
}

} // namespace OpenMMDreiding
