#include "CommonHbondKernel.h"
#include "openmm/internal/ContextImpl.h"

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("hbond",
                            {"sites.cc", "neighbors.cc", "dialect.cc", "formulas/pair.inc",
                             "formulas/hbond.inc", "hbond.cc"},
                            {"computeHbonds"});

/** In the layout that hbond.cc gives. */
std::vector<double> flattenTable(const HbondData& data) {
    std::vector<double> values;
    for (const HbondParameters& p : data.table) {
        values.insert(values.end(), {p.inner2, p.outer2, p.switchScale, p.cosCutoff});
        if (p.morse)
            values.insert(values.end(), {p.depth, p.alpha, p.distance, 1});
        else
            values.insert(values.end(), {p.c12, p.c10, 0, 0});
        values.insert(values.end(), {p.cosOffset, p.sinOffset, double(p.power), 0});
    }
    return values;
}

/** The table column of each particle, or -1. */
std::vector<double> acceptorClasses(const HbondData& data) {
    std::vector<double> classes(data.numParticles, -1);
    for (size_t i = 0; i < data.acceptors.size(); i++)
        classes[data.acceptors[i]] = data.acceptorClasses[i];
    return classes;
}

MoleculeInfo::Description describe(const System& system, const HbondData& data) {
    MoleculeInfo::Description description;
    for (double acceptorClass : acceptorClasses(data))
        description.particles.push_back({acceptorClass});
    // The first parameter tells a hydrogen's group from an exception's.
    for (const HbondData::Site& site : data.sites)
        description.groups.push_back({{site.donor, site.hydrogen}, {0, double(site.row)}});
    for (int donor = 0; donor < data.numParticles; donor++)
        for (int e = data.exceptionStart[donor]; e < data.exceptionStart[donor + 1]; e++)
            description.groups.push_back(
                {{donor, data.exceptions[e].acceptor}, {1, data.exceptions[e].weight}});
    if (!data.periodic)
        description.forbidWrapping(system);
    return description;
}

} // namespace

void CommonHbondKernel::setData(ContextImpl& context, const HbondData& data) {
    const Device::Scope scope(device);
    periodic = data.periodic;
    reportAs({"DreidingHbondForce", ""});
    std::vector<int> donors, starts, hydrogenValues, acceptors;
    std::vector<double> weights;
    size_t site = 0;
    for (int atom = 0; atom <= data.numParticles; atom++) {
        starts.insert(starts.end(), {int(site), data.exceptionStart[atom]});
        if (site < data.sites.size() && data.sites[site].donor == atom)
            donors.push_back(atom);
        for (; site < data.sites.size() && data.sites[site].donor == atom; site++)
            hydrogenValues.insert(hydrogenValues.end(), {data.sites[site].hydrogen,
                                                         data.sites[site].row * data.numClasses});
    }
    for (const HbondData::Exception& exception : data.exceptions) {
        acceptors.push_back(exception.acceptor);
        weights.push_back(exception.weight);
    }
    if (donors.empty() || data.acceptors.empty()) {
        neighbors.reset();
    } else {
        if (!neighbors) {
            computeHbonds = {device, device.compile(program), "computeHbonds"};
            neighbors.emplace(workspace->order(periodic));
        }
        neighbors->setMembers(donors, data.acceptors);
        neighbors->setCutoff(data.maxCutoff);
    }
    donorAtoms.upload(donors);
    atomClasses.upload(acceptorClasses(data));
    donorStarts.upload(starts);
    hydrogens.upload(hydrogenValues);
    exceptionAcceptors.upload(acceptors);
    exceptionWeights.upload(weights);
    table.upload(flattenTable(data));
    molecules.describe(describe(context.getSystem(), data));
}

Result CommonHbondKernel::queueWork(const Request& request) {
    if (!neighbors)
        return {};
    SiteOrder& order = neighbors->order;
    order.update();
    if (neighbors->update())
        order.gather(atomClasses, 1, siteClasses);
    monitor.sendEarly();
    sums.begin(request.energy);
    computeHbonds(neighbors->numRows(), *neighbors, device.cc.getPosq(), donorAtoms, order.sites(),
                  siteClasses, donorStarts, hydrogens, exceptionAcceptors, exceptionWeights, table,
                  DeviceBox(device, periodic), ForceBuffer{status}, sums);
    return {sums.finish(request), {}};
}

} // namespace OpenMMDreiding
