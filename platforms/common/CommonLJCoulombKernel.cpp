#include "CommonLJCoulombKernel.h"
#include "dreiding/internal/PairFormulas.h"
#include "openmm/internal/ContextImpl.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

using Force = LJCoulombForce;

constexpr auto squared = TilePairs::squared;

DeviceProgram::Definitions variant(int ljModifier, int coulombMethod, bool extended, bool fewTypes,
                                   bool energy) {
    // The table holds the shift.
    ljModifier = ljModifier == Force::Shifted ? Force::Truncated : ljModifier;
    return {{"LJ_MODIFIER", std::to_string(ljModifier)},
            {"COULOMB_METHOD", std::to_string(coulombMethod)},
            {"EXTENDED", std::to_string(extended)},
            {"FEW_TYPES", std::to_string(fewTypes)},
            {"ENERGY", std::to_string(energy)}};
}

const DeviceProgram program(
    "ljCoulomb",
    {"sites.cc", "tiles.cc", "dialect.cc", "formulas/pair.inc", "ljCoulomb.cc", "tilePairs.cc"},
    {"computePairs", "finishPairs"},
    {variant(Force::ForceSwitch, Force::Ewald, false, true, false),
     variant(Force::ForceSwitch, Force::Ewald, false, true, true),
     variant(Force::Truncated, Force::CoulombCutoff, true, false, false),
     variant(Force::PotentialSwitch, Force::CoulombSwitch, true, true, true),
     variant(Force::PotentialSwitch, Force::ImplicitSwitch, false, true, false),
     variant(Force::QuinticSwitch, Force::NoCoulomb, false, false, false),
     variant(Force::ForceSwitch, Force::ForceShift, false, true, false)});

static_assert(Force::PotentialSwitch == 2 && Force::ForceSwitch == 3 && Force::QuinticSwitch == 4 &&
                  Force::NoCoulomb == 0 && Force::CoulombSwitch == 2 &&
                  Force::ImplicitSwitch == 3 && Force::ForceShift == 4 && Force::Ewald == 5 &&
                  LJCoulombData::LJ == 0 && LJCoulombData::Coulomb == 1,
              "ljCoulomb.cc repeats these values");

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
    arguments.add(pairTable, extraTable, numTypes, ljSwitch, forceSwitch, coulombSwitch, alpha);
}

void CommonLJCoulombKernel::setUp(const System& system, const LJCoulombData& data) {
    AtomPairs excluded;
    for (const LJCoulombData::Exception& e : data.exceptions)
        excluded.emplace_back(e.particle1, e.particle2);
    tiles = workspace->tiles(data.periodic, data.maxCutoff(), excluded);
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
    pairs.setValues(tiles, values, scales);
    model.upload(*data);
    reportAs({"LJCoulombForce", "and another overlap"});
    molecules.describe(describe(system, *data));
}

TilePairs::Kernels& CommonLJCoulombKernel::directKernels(bool energy) {
    const std::tuple<int, int, bool, bool, bool> wanted{data->ljModifier, data->coulombMethod,
                                                        model.extended,
                                                        TilePairs::areFew(model.numTypes), energy};
    if (!variants.count(wanted)) {
        const ComputeProgram compiled = device.compile(program, std::apply(variant, wanted));
        variants[wanted] = {{device, compiled, "computePairs"}, {device, compiled, "finishPairs"}};
    }
    return variants[wanted];
}

Result CommonLJCoulombKernel::queueWork(const Request& request) {
    const DeviceBox box(device, data->periodic);
    const bool direct = request.terms.has(LJCoulombData::LJ);
    SiteOrder& order = tiles->order;
    order.update();
    const DeviceArray& siteParticles = pairs.bySite();
    sums.begin(request.energy);
    if (request.terms.has(LJCoulombData::Reciprocal))
        workspace->side.fork([&] {
            pme->compute(order, siteParticles, box, request.forces, status, sums,
                         LJCoulombData::Reciprocal);
        });
    if (direct)
        tiles->update();
    monitor.sendEarly();
    if (direct)
        pairs.compute(directKernels(request.energy), model, device.cc.getPosq(), box, sums);
    if (request.energy)
        workspace->side.join();
    return {sums.finish(request), {}};
}

} // namespace OpenMMDreiding
