#include "lists/TileList.h"
#include <algorithm>

namespace OpenMMDreiding {
namespace {

/** About the sites in one run of cells, which a team tests at once. */
constexpr int searchTeamSize = 64;

} // namespace

TileList::TileList(SiteOrder& order, double cutoff, const AtomPairs& pairs)
    : SearchedList(order, true), excluded(pairs) {
    exclusions.upload(order.numSites, pairs);
    setCutoff(cutoff);
}

bool TileList::serves(const SiteOrder& other, double distance, const AtomPairs& pairs) const {
    return &other == &order && distance == cutoff && pairs == excluded;
}

/** A GPU holds four of OpenMM's six work groups at once if each thread has 128 registers. */
int TileList::numTeams() const {
    const int most = device.cc.getNumThreadBlocks();
    return std::clamp(device.cc.getIsCPU() ? most : most * 2 / 3, 1, numClusters);
}

void TileList::search() {
    numClusters = order.numSites / clusterSize + order.numColumns();
    clusters.resize(4 * size_t(numClusters));
    lengths.resize(numClusters);
    entries.reserve(size_t(numClusters) * capacity);
    const SiteOrder::Search cells{order, cutoff};
    findClusters(order.numColumns(), cells, clusters);
    findTiles.inGroups(numClusters, std::min(device.teamSize, searchTeamSize), *this, cells,
                       exclusions, DeviceStatus{order.monitor});
}

void TileList::passTo(KernelArguments& arguments) const {
    arguments.add(order, clusters, numClusters, entries, lengths, capacity);
}

} // namespace OpenMMDreiding
