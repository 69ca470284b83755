#include "lists/SiteOrder.h"
#include "lists/TileList.h"
#include <algorithm>
#include <cmath>
#include <utility>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("neighborSearch",
                            {"sites.cc", "neighbors.cc", "tiles.cc", "cellSort.cc", "cellRuns.cc",
                             "neighborSearch.cc", "partners.cc", "tileSearch.cc"},
                            {"refreshSites", "findNeighbors", "findTiles"});

/** Stands in for an infinite cutoff, in nm. Its square fits a float. */
constexpr double longestCutoff = 1e9;

/** The share of the buffer that motion may use. The rest covers rounding. */
constexpr double usableBuffer = 0.95;

constexpr double liquidDensity = 100; // atoms/nm^3

int numImages(const mm_int4& reach) {
    return (2 * reach.x + 1) * (2 * reach.y + 1) * (2 * reach.z + 1);
}

/** The rows of the matrix S for which each new box vector is v + v S. */
std::array<Real4, 3> findStrain(const DeviceBox& before, const DeviceBox& after) {
    std::array<Real4, 3> strain;
    Vec3 rows[3];
    for (int i = 0; i < 3 && before.periodic(); i++) {
        rows[i] = after.vectors[i] - before.vectors[i];
        for (int j = 0; j < i; j++)
            rows[i] -= rows[j] * before.vectors[i][j];
        rows[i] /= before.vectors[i][i];
        strain[i] = {rows[i][0], rows[i][1], rows[i][2]};
    }
    return strain;
}

/** The width of a column in which a cluster is a cube, or else half the search radius. */
double columnWidth(const DeviceBox& box, double radius, bool clusters, int numSites) {
    if (!clusters || radius >= longestCutoff)
        return radius / 2;
    const double density = box.periodic() ? numSites / box.volume() : liquidDensity;
    // A low mean density is often a liquid beside a vacuum.
    return std::min(std::cbrt(TileList::clusterSize / density), radius);
}

} // namespace

/** POSITION_PARAMETERS in cellSort.cc. */
struct SiteOrder::Positions {
    ArrayInterface& values;
    ArrayInterface* corrections;
    DeviceBox box;

    void passTo(KernelArguments& arguments) const {
        arguments.add(values, corrections ? *corrections : values, corrections != nullptr);
        for (int axis = 0; axis < 3; axis++)
            arguments.add(Mixed4{box.row(axis)});
    }
};

/** Cells are half as long along x, where consecutive cells are read as one run. */
SiteOrder::Grid::Grid(const DeviceBox& box, double radius, bool clusters, int numSites) {
    const double width = columnWidth(box, radius, clusters, numSites);
    const double wanted[3] = {width / 2, width, width};
    const double maxCells = 2.0 * numSites + 1024;
    double count[3], density[3];
    // A period of seven half-radii keeps the search around a point from meeting a cell twice.
    const double period = std::max(3.5 * radius, width * std::cbrt(numSites / 2.0));
    for (double scale = 1;; scale *= 1.25) {
        for (int axis = 0; axis < 3; axis++) {
            const double length = box.periodic() ? box.vectors[axis][axis] : period;
            count[axis] = std::max(1.0, std::round(length / (scale * wanted[axis])));
            density[axis] = count[axis] / length;
        }
        if (count[0] * count[1] * count[2] <= maxCells)
            break;
    }
    shape = mm_int4(count[0], count[1], count[2], count[0] * count[1] * count[2]);
    cellsPerLength = {density[0], density[1], density[2]};
}

void SiteOrder::Search::passTo(KernelArguments& arguments) const {
    arguments.add(order.sortedPositions, order.cellStarts, order.sortedBox, order.grid, order.reach,
                  std::min(cutoff, longestCutoff) + order.buffer);
}

SiteOrder::SiteOrder(Monitor& monitor, bool periodic)
    : monitor(monitor), periodic(periodic), compiled(device.compile(program)),
      refreshSites(kernel("refreshSites")), binAtoms(kernel("binAtoms")),
      countChunks(kernel("countChunks")), findCellStarts(kernel("findCellStarts")),
      scatterAtoms(kernel("scatterAtoms")), orderAtoms(kernel("orderAtoms")),
      gatherToSites(kernel("gatherToSites")) {
    while ((1LL << siteBits) < numSites)
        siteBits++;
    for (DeviceArray* array :
         {&atomCells, &atomKeys, &arrivals, &unorderedAtoms, &siteAtoms, &atomSites})
        array->resize(numSites);
    for (DeviceArray* array : {&siteWraps, &sitePositions, &sortedPositions})
        array->resize(4 * size_t(numSites));
    monitor.hasLists = true;
}

void SiteOrder::require(const void* list, Need need) {
    needs[list] = need;
    sortedInEpoch = -1;
}

void SiteOrder::update(const DeviceArray* own) {
    if (std::exchange(updatedInEvaluation, monitor.evaluation) == monitor.evaluation)
        return;
    ComputeContext& cc = device.cc;
    const Positions positions{own ? own->raw() : cc.getPosq(),
                              !own && cc.getUseMixedPrecision() ? &cc.getPosqCorrection() : nullptr,
                              DeviceBox(device, periodic)};
    monitor.expectFlags();
    if (sortedInEpoch == monitor.listEpoch && refreshWithinBuffer(positions))
        return;
    sortedInEpoch = -1;
    plan(positions.box);
    sort(positions);
    refresh(positions, {}, 0);
    numSorts++;
    sortedInEpoch = monitor.listEpoch;
}

/** The list with the longest cutoff has the most to gain from the grid, and so chooses it. */
void SiteOrder::plan(const DeviceBox& box) {
    Need widest{0, false};
    double shortest = longestCutoff;
    for (const auto& [list, need] : needs) {
        if (std::tie(need.cutoff, need.clusters) > std::tie(widest.cutoff, widest.clusters))
            widest = need;
        shortest = std::min(shortest, need.cutoff);
    }
    buffer = std::max(0.12, 0.1 * shortest);
    radius = std::min(widest.cutoff, longestCutoff) + buffer;
    reach = box.imageReach(radius, 1.0);
    if (numImages(reach) > (1LL << (32 - siteBits)))
        throw OpenMMException("A cutoff of " + std::to_string(widest.cutoff) +
                              " nm reaches too many periodic images of " +
                              std::to_string(numSites) + " particles");
    imageShifts.resize(4 * numImages(reach));
    grid = Grid(box, radius, widest.clusters, numSites);
    sortedBox = box;
}

void SiteOrder::sort(const Positions& positions) {
    const int numCells = grid.shape.w, chunkSize = std::ceil(std::sqrt(numCells));
    const int numChunks = (numCells + chunkSize - 1) / chunkSize;
    cellCounts.reserve(numCells);
    cellCounts.zero();
    chunkCounts.reserve(numChunks);
    cellStarts.reserve(numCells + 1);
    binAtoms(numSites, positions, grid, numSites, atomCells, atomKeys, arrivals, cellCounts,
             DeviceStatus{monitor});
    countChunks(numChunks, numCells, chunkSize, cellCounts, chunkCounts);
    findCellStarts(numChunks, numCells, chunkSize, cellCounts, chunkCounts, cellStarts);
    scatterAtoms(numSites, numSites, atomCells, arrivals, cellStarts, unorderedAtoms);
    orderAtoms(numSites, positions, numSites, atomCells, atomKeys, cellStarts, unorderedAtoms,
               siteAtoms, atomSites, siteWraps, sortedPositions);
}

/**
 * An unlisted pair was at least cutoff + buffer apart. A strain S of the box shortens that by a
 * share of at most |S|, and each atom's own motion takes up half of what is left. New positions,
 * from the user or a checkpoint, are no more than large moves.
 */
bool SiteOrder::refreshWithinBuffer(const Positions& positions) {
    const std::array<Real4, 3> strain = findStrain(sortedBox, positions.box);
    double norm2 = 0;
    for (const Real4& row : strain)
        norm2 += row.x * row.x + row.y * row.y + row.z * row.z;
    const double spare = usableBuffer * buffer - std::sqrt(norm2) * radius;
    if (spare <= 0)
        return false;
    refresh(positions, strain, spare / 2);
    return true;
}

void SiteOrder::refresh(const Positions& positions, const std::array<Real4, 3>& strain,
                        double allowedMove) {
    refreshSites(std::max(numSites, numImages(reach)), positions, numSites, siteAtoms, siteWraps,
                 sortedPositions, strain[0], strain[1], strain[2], allowedMove * allowedMove, reach,
                 sitePositions, imageShifts, DeviceStatus{monitor});
}

void SiteOrder::gather(const DeviceArray& byAtom, int width, DeviceArray& bySite) {
    bySite.resize(size_t(numSites) * width);
    gatherToSites(numSites * width, numSites, width, siteAtoms, byAtom, bySite);
}

void SiteOrder::passTo(KernelArguments& arguments) const {
    arguments.add(sitePositions, siteAtoms, imageShifts, siteBits, numImages(reach) / 2);
}

} // namespace OpenMMDreiding
