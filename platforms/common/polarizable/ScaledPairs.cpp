#include "polarizable/ScaledPairs.h"

namespace OpenMMDreiding::CommonPolarizable {

std::vector<double> scalesOf(const PolarizableException& e) {
    return {e.repulsionScale, e.dispersionScale, e.multipoleScale, e.directScale,
            e.transferScale,  e.polarScale,      e.mutualScale};
}

ScaledPairs::ScaledPairs(Programs& programs, SiteOrder& order)
    : device(programs.device), order(order),
      markScaledPairs(programs.kernel(Programs::Sites, "markScaledPairs")) {}

void ScaledPairs::setModel(const PolarizableModel& model, double cutoff) {
    std::vector<double> values = scalesOf({});
    std::map<std::vector<double>, int> sets = {{values, 0}};
    AtomPairs pairs;
    std::vector<int> setOfPair, setAtPlace;
    for (const PolarizableException& e : model.exceptions) {
        const auto [set, isNew] = sets.emplace(scalesOf(e), sets.size());
        if (isNew)
            values.insert(values.end(), set->first.begin(), set->first.end());
        pairs.emplace_back(e.particle1, e.particle2);
        setOfPair.push_back(set->second);
    }
    for (int pair : partners.upload(model.numParticles(), pairs))
        setAtPlace.push_back(setOfPair[pair]);
    partnerSets.upload(setAtPlace);
    scaleSets.upload(values);
    list.setCutoff(cutoff);
}

bool ScaledPairs::update() {
    box = DeviceBox(device, order.periodic);
    order.update();
    if (!list.update())
        return false;
    slotScaleSets.resize(list.numSlots());
    markScaledPairs(list.numRows(), list, partners, partnerSets, slotScaleSets);
    return true;
}

} // namespace OpenMMDreiding::CommonPolarizable
