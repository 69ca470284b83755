#pragma once

#include "lists/SearchedList.h"

namespace OpenMMDreiding {

/**
 * Each site's own neighbours, for terms whose arithmetic is dear or that have few pairs: no thread
 * idles on a distant pair. kernels/neighbors.cc gives the layout and shows how a kernel walks it.
 *
 * A *centre* is a site that has neighbours, and a *target* is a site that can be one.
 */
class NeighborList : public SearchedList {
public:
    /** Every atom is a centre and a target, so each pair appears from both ends. */
    explicit NeighborList(SiteOrder& order);

    /** Restricts the centres and the targets to these atoms. Call setCutoff() afterwards. */
    void setMembers(const std::vector<int>& centers, const std::vector<int>& targets);

    /** The work items of a kernel that walks the list. */
    int numRows() const { return numCenters << laneBits; }

    /** The length of an array that has one element for each entry. It can grow in update(). */
    size_t numSlots() const { return neighbors.size(); }

    /** Gives NEIGHBOR_LIST_PARAMETERS. */
    void passTo(KernelArguments& arguments) const;

private:
    void search() override;
    void setCenterCount(int count);

    int numCenters = 0, laneBits = 0;
    bool restricted = false;
    DeviceArray centerAtoms{device, DeviceArray::Int, "centerAtoms"};
    DeviceArray isTarget{device, DeviceArray::Int, "isTarget"};
    DeviceArray neighbors{device, DeviceArray::Int, "neighbors"};
    DeviceKernel findNeighbors = order.kernel("findNeighbors");
};

} // namespace OpenMMDreiding
