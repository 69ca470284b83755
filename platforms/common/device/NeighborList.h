#pragma once

#include "device/DeviceBox.h"
#include "device/DeviceStatus.h"

namespace OpenMMDreiding {

/**
 * A buffered neighbour list, found on the device with a grid of cells. It is independent of
 * OpenMM's own list, takes any cutoff in any box (every periodic image has its own entry), and
 * never overflows. kernels/neighbors.cc gives its layout and shows how a kernel walks it.
 *
 * The list sorts its atoms by cell. An index in that order is a *site*. A *centre* is a site that
 * has neighbours, and a *target* is a site that can be one.
 */
class NeighborList {
public:
    /** A list in which every atom is a centre and a target: each pair appears from both ends. */
    NeighborList(const Device& device, bool periodic, DeviceStatus& status);

    /** Restricts the centres and the targets to these atoms. One atom may be both. */
    void setMembers(const std::vector<int>& centers, const std::vector<int>& targets);

    /** In nm. Without a box it may be infinite. */
    void setCutoff(double cutoff);

    /** Leaves out these pairs of atoms, in every periodic image. */
    void setExclusions(const std::vector<std::pair<int, int>>& pairs);

    /**
     * Copies the current positions to the sites, and searches again if a pair could be missing.
     * This starts an evaluation: it resets the status, and waits for it.
     *
     * @return whether the sites were sorted anew, so that arrays in their order need gather()
     */
    bool update();

    /**
     * The same without waiting, at the atoms or else at `positions`, a real4 for each atom. Unless
     * this searched, the caller must read the status before it trusts the list, and call
     * invalidate() if that is stale. Doing so when it is expiring avoids most wasted work.
     */
    bool updateUnchecked(const DeviceArray* positions);

    /** Makes the next update() search again. */
    void invalidate() { valid = false; }

    /** Copies `width` reals for each atom into the order of the sites. */
    void gather(const DeviceArray& byAtom, int width, DeviceArray& bySite);

    int numSites() const { return numMembers; }

    /** The work items of a kernel that walks the list. */
    int numRows() const { return numCenters << laneBits; }

    /** The length of an array that has one element for each entry. It can grow in update(). */
    size_t numSlots() const { return neighbors.size(); }

    /** The atom at each site. */
    const DeviceArray& atoms() const { return siteAtoms; }

    /** A real4 for each site, in or near the box. */
    const DeviceArray& positions() const { return sitePositions; }

    /** Gives NEIGHBOR_LIST_PARAMETERS. */
    void passTo(KernelArguments& arguments) const;

private:
    struct Positions;
    struct Grid;

    void assignMembers(const std::vector<int>& atoms, int centers, int targets);
    Positions atomPositions() const;
    bool advance(const Positions& positions, bool lookAhead);
    bool refreshWithinBuffer(const Positions& positions, bool lookAhead);
    void refresh(const Positions& positions, const std::array<Real4, 3>& strain, double allowedMove,
                 bool lookAhead);
    void sortSites(const Positions& positions, const Grid& grid);
    void search(const DeviceBox& box, const Grid& grid);
    bool takeFlag();

    const Device& device;
    const bool periodic;
    DeviceStatus& status;
    double cutoff = 0, buffer = 0;
    int numMembers = 0, numCenters = 0, numTargets = 0;
    int siteBits = 0, laneBits = 0, rowCapacity = 0;
    bool valid = false;
    DeviceBox searchedBox;
    OpenMM::mm_int4 reach;

    DeviceArray memberAtoms, memberCells, arrivals, unorderedMembers;
    DeviceArray cellCounts, chunkCounts, cellStarts;
    DeviceArray siteAtoms, siteWraps, sitePositions, searchedPositions, imageShifts;
    DeviceArray exclusionStarts, exclusions, neighbors, rowLengths, flag;
    DeviceKernel refreshSites, binMembers, countChunks, findCellStarts, scatterMembers,
        orderMembers, findNeighbors, gatherToSites;
};

} // namespace OpenMMDreiding
