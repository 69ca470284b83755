#include "polarizable/ScaledPairs.h"

#include <algorithm>
#include <numeric>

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
    std::vector<std::array<int, 3>> directed;
    for (const PolarizableException& e : model.exceptions) {
        const auto [set, isNew] = sets.emplace(scalesOf(e), sets.size());
        if (isNew)
            values.insert(values.end(), set->first.begin(), set->first.end());
        directed.push_back({e.particle1, e.particle2, set->second});
        directed.push_back({e.particle2, e.particle1, set->second});
    }
    std::sort(directed.begin(), directed.end());
    std::vector<int> starts(model.numParticles() + 1), flat;
    for (const auto& [atom, partner, set] : directed) {
        starts[atom + 1]++;
        flat.insert(flat.end(), {partner, set});
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    partnerStarts.upload(starts);
    partners.upload(flat);
    scaleSets.upload(values);
    list.setCutoff(cutoff);
}

bool ScaledPairs::update() {
    box = DeviceBox(device, order.periodic);
    order.update();
    if (!list.update())
        return false;
    slotScaleSets.resize(list.numSlots());
    markScaledPairs(list.numRows(), list, partnerStarts, partners, slotScaleSets);
    return true;
}

} // namespace OpenMMDreiding::CommonPolarizable
