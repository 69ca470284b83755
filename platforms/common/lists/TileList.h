#pragma once

#include "lists/Partners.h"
#include "lists/SearchedList.h"

namespace OpenMMDreiding {

/**
 * Each pair once, for terms whose arithmetic is cheap beside the reading of their data. Consecutive
 * sites make clusters, and a cluster lists the sites near any of its own. kernels/tiles.cc gives
 * the layout and shows how a kernel walks it.
 */
class TileList : public SearchedList {
public:
    static constexpr int clusterSize = 16; // CLUSTER_SIZE in tiles.cc

    /** The exclusions are left out in every periodic image. */
    TileList(SiteOrder& order, double cutoff, const AtomPairs& exclusions);

    bool serves(const SiteOrder& order, double cutoff, const AtomPairs& exclusions) const;

    /** Queues a kernel that walks the list. It gets TILE_LIST_PARAMETERS before these values. */
    template <class... Values> void walk(DeviceKernel& kernel, Values&&... values) const {
        kernel.inGroups(numTeams(), device.teamSize, *this, values...);
    }

    void passTo(KernelArguments& arguments) const;

    const AtomPairs excluded;

private:
    void search() override;
    int numTeams() const;

    int numClusters = 0;
    Partners exclusions{device};
    DeviceArray clusters{device, DeviceArray::Int, "clusters"};
    DeviceArray entries{device, DeviceArray::Long, "tileEntries"};
    DeviceKernel findClusters = order.kernel("findClusters"), findTiles = order.kernel("findTiles");
};

} // namespace OpenMMDreiding
