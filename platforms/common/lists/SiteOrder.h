#pragma once

#include "device/DeviceBox.h"
#include "device/Monitor.h"
#include <map>

namespace OpenMMDreiding {

/**
 * The atoms sorted by the cells of a grid, for the lists that are searched on it. An index in this
 * order is a *site*. The lists reach a buffer beyond their cutoffs, and all hold until an atom's
 * motion and the box's strain could together have used it up.
 */
class SiteOrder {
public:
    /** What one list asks of the grid. */
    struct Need {
        double cutoff; ///< in nm; without a box it may be infinite
        bool clusters; ///< whether consecutive sites should make compact clusters
    };

    /** SEARCH_PARAMETERS in cellRuns.cc: the sites, the box and the grid as they were sorted. */
    struct Search {
        const SiteOrder& order;
        double cutoff;
        void passTo(KernelArguments& arguments) const;
    };

    SiteOrder(Monitor& monitor, bool periodic);

    void require(const void* list, Need need);
    void release(const void* list) { needs.erase(list); }

    /**
     * Brings the sites to the atoms, or else to `positions`, a real4 for each atom. Sorts them anew
     * if the lists have expired, and otherwise has the device check that they hold. Only the first
     * call in an evaluation does anything.
     */
    void update(const DeviceArray* positions = nullptr);

    /** Rises with each sort. */
    long long generation() const { return numSorts; }

    /** Copies `width` reals for each atom into the order of the sites. */
    void gather(const DeviceArray& byAtom, int width, DeviceArray& bySite);

    /** The lines of cells along x. */
    int numColumns() const { return grid.shape.y * grid.shape.z; }

    /** The atom at each site, and the site of each atom. */
    const DeviceArray& atoms() const { return siteAtoms; }
    const DeviceArray& sites() const { return atomSites; }

    /** A real4 for each site, in or near the box. */
    const DeviceArray& positions() const { return sitePositions; }

    /** A kernel of the program that sorts and searches. */
    DeviceKernel kernel(const std::string& name) const { return {device, compiled, name}; }

    /** Gives SITE_PARAMETERS. */
    void passTo(KernelArguments& arguments) const;

    Monitor& monitor;
    const Device& device = monitor.device;
    const bool periodic;
    const int numSites = device.cc.getNumAtoms();

private:
    struct Positions;

    /** GRID_PARAMETERS in cellSort.cc. Without a box, the grid repeats through space. */
    struct Grid {
        Grid() = default;
        Grid(const DeviceBox& box, double radius, bool clusters, int numSites);
        void passTo(KernelArguments& arguments) const { arguments.add(shape, cellsPerLength); }

        OpenMM::mm_int4 shape; // w is the number of cells
        Real4 cellsPerLength;
    };

    void plan(const DeviceBox& box);
    void sort(const Positions& positions);
    bool refreshWithinBuffer(const Positions& positions);
    void refresh(const Positions& positions, const std::array<Real4, 3>& strain,
                 double allowedMove);

    std::map<const void*, Need> needs;
    double buffer = 0, radius = 0;
    int siteBits = 1;
    long long numSorts = 0, sortedInEpoch = -1, updatedInEvaluation = -1;
    DeviceBox sortedBox;
    Grid grid;
    OpenMM::mm_int4 reach;

    DeviceArray atomCells{device, DeviceArray::Int, "atomCells"};
    DeviceArray atomKeys{device, DeviceArray::Int, "atomKeys"};
    DeviceArray arrivals{device, DeviceArray::Int, "arrivals"};
    DeviceArray unorderedAtoms{device, DeviceArray::Int, "unorderedAtoms"};
    DeviceArray cellCounts{device, DeviceArray::Int, "cellCounts"};
    DeviceArray chunkCounts{device, DeviceArray::Int, "chunkCounts"};
    DeviceArray cellStarts{device, DeviceArray::Int, "cellStarts"};
    DeviceArray siteAtoms{device, DeviceArray::Int, "siteAtoms"};
    DeviceArray atomSites{device, DeviceArray::Int, "atomSites"};
    DeviceArray siteWraps{device, DeviceArray::Int, "siteWraps"};
    DeviceArray sitePositions{device, DeviceArray::Real, "sitePositions"};
    DeviceArray sortedPositions{device, DeviceArray::Real, "sortedPositions"};
    DeviceArray imageShifts{device, DeviceArray::Real, "imageShifts"};
    OpenMM::ComputeProgram compiled;
    DeviceKernel refreshSites, binAtoms, countChunks, findCellStarts, scatterAtoms, orderAtoms,
        gatherToSites;
};

} // namespace OpenMMDreiding
