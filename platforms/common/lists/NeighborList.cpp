#include "lists/NeighborList.h"

namespace OpenMMDreiding {
namespace {

constexpr int tileRows = 32; // TILE_ROWS in neighbors.cc
constexpr int maxLaneBits = 3;

} // namespace

NeighborList::NeighborList(SiteOrder& order) : SearchedList(order, false) {
    setCenterCount(order.numSites);
}

void NeighborList::setMembers(const std::vector<int>& centers, const std::vector<int>& targets) {
    restricted = true;
    std::vector<int> flags(order.numSites);
    for (int atom : targets)
        flags[atom] = 1;
    isTarget.upload(flags);
    centerAtoms.upload(centers);
    setCenterCount(centers.size());
}

void NeighborList::setCenterCount(int count) {
    numCenters = count;
    for (laneBits = 0; laneBits < maxLaneBits && 2LL * numRows() <= device.maxThreads();)
        laneBits++;
    lengths.zero(numRows());
}

void NeighborList::search() {
    const size_t numTiles = (numRows() + tileRows - 1) / tileRows;
    neighbors.reserve(numTiles * tileRows * capacity);
    findNeighbors(numRows(), *this, SiteOrder::Search{order, cutoff}, restricted, centerAtoms,
                  order.sites(), isTarget, DeviceStatus{order.monitor});
}

void NeighborList::passTo(KernelArguments& arguments) const {
    arguments.add(order, neighbors, lengths, numRows(), capacity, laneBits);
}

} // namespace OpenMMDreiding
