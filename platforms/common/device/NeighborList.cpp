#include "device/NeighborList.h"
#include <algorithm>
#include <cmath>
#include <numeric>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("neighborSearch", {"neighbors.cc", "cellSort.cc", "neighborSearch.cc"},
                            {"refreshSites", "findNeighbors"});

constexpr int tileRows = 32; // TILE_ROWS in neighbors.cc
constexpr int maxLaneBits = 3;

/** Stands in for an infinite cutoff, in nm. Its square fits a float. */
constexpr double longestCutoff = 1e9;

/** The share of the buffer that motion may use. The rest covers rounding. */
constexpr double usableBuffer = 0.95;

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

} // namespace

/** POSITION_PARAMETERS in cellSort.cc. */
struct NeighborList::Positions {
    ArrayInterface& values;
    ArrayInterface* corrections;
    DeviceBox box;

    void passTo(KernelArguments& arguments) const {
        arguments.add(values, corrections ? *corrections : values, corrections != nullptr);
        for (int axis = 0; axis < 3; axis++)
            arguments.add(Mixed4{box.row(axis)});
    }
};

/**
 * GRID_PARAMETERS in cellSort.cc. Cells are half the search radius wide, and half that again along
 * x, where consecutive cells are read as one run. Without a box, the grid repeats through space.
 */
struct NeighborList::Grid {
    Grid(const DeviceBox& box, double radius, int numSites) {
        const double wanted[3] = {radius / 4, radius / 2, radius / 2};
        const double maxCells = 2.0 * numSites + 1024;
        double count[3], density[3];
        // A period of seven half-radii keeps a search from meeting a cell twice.
        const double period = radius / 2 * std::max(7.0, std::cbrt(numSites / 2.0));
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

    void passTo(KernelArguments& arguments) const { arguments.add(shape, cellsPerLength); }

    mm_int4 shape; // w is the number of cells
    Real4 cellsPerLength;
};

NeighborList::NeighborList(const Device& device, bool periodic, DeviceStatus& status)
    : device(device), periodic(periodic), status(status),
      memberAtoms(device, DeviceArray::Int, "memberAtoms"),
      memberCells(device, DeviceArray::Int, "memberCells"),
      arrivals(device, DeviceArray::Int, "arrivals"),
      unorderedMembers(device, DeviceArray::Int, "unorderedMembers"),
      cellCounts(device, DeviceArray::Int, "cellCounts"),
      chunkCounts(device, DeviceArray::Int, "chunkCounts"),
      cellStarts(device, DeviceArray::Int, "cellStarts"),
      siteAtoms(device, DeviceArray::Int, "siteAtoms"),
      siteWraps(device, DeviceArray::Int, "siteWraps"),
      sitePositions(device, DeviceArray::Real, "sitePositions"),
      searchedPositions(device, DeviceArray::Real, "searchedPositions"),
      imageShifts(device, DeviceArray::Real, "imageShifts"),
      exclusionStarts(device, DeviceArray::Int, "exclusionStarts"),
      exclusions(device, DeviceArray::Int, "exclusions"),
      neighbors(device, DeviceArray::Int, "neighbors"),
      rowLengths(device, DeviceArray::Int, "rowLengths"), flag(device, DeviceArray::Int, "flag") {
    const ComputeProgram compiled = device.compile(program);
    refreshSites = {device, compiled, "refreshSites"};
    binMembers = {device, compiled, "binMembers"};
    countChunks = {device, compiled, "countChunks"};
    findCellStarts = {device, compiled, "findCellStarts"};
    scatterMembers = {device, compiled, "scatterMembers"};
    orderMembers = {device, compiled, "orderMembers"};
    findNeighbors = {device, compiled, "findNeighbors"};
    gatherToSites = {device, compiled, "gatherToSites"};
    flag.zero(1);

    std::vector<int> atoms(device.cc.getNumAtoms());
    std::iota(atoms.begin(), atoms.end(), 0);
    assignMembers(atoms, atoms.size(), atoms.size());
    setExclusions({});
    setCutoff(0);
}

void NeighborList::setMembers(const std::vector<int>& centers, const std::vector<int>& targets) {
    std::vector<int> atoms = targets;
    atoms.insert(atoms.end(), centers.begin(), centers.end());
    assignMembers(atoms, centers.size(), targets.size());
}

/** The targets are the first of the atoms and the centres are the last, before and after sorting.
 */
void NeighborList::assignMembers(const std::vector<int>& atoms, int centers, int targets) {
    numMembers = atoms.size();
    numCenters = centers;
    numTargets = targets;
    for (siteBits = 1; (1LL << siteBits) < numTargets;)
        siteBits++;
    for (laneBits = 0; laneBits < maxLaneBits && 2LL * numRows() <= device.maxThreads();)
        laneBits++;
    memberAtoms.upload(atoms);
    for (DeviceArray* array : {&memberCells, &arrivals, &unorderedMembers, &siteAtoms})
        array->resize(numMembers);
    for (DeviceArray* array : {&siteWraps, &sitePositions, &searchedPositions})
        array->resize(4 * size_t(numMembers));
    rowLengths.resize(numRows());
    rowCapacity = 0;
    invalidate();
}

void NeighborList::setCutoff(double distance) {
    cutoff = std::min(distance, longestCutoff);
    buffer = std::max(0.12, 0.1 * cutoff);
    invalidate();
}

void NeighborList::setExclusions(const std::vector<std::pair<int, int>>& pairs) {
    std::vector<std::pair<int, int>> directed = pairs;
    for (const auto& [first, second] : pairs)
        directed.emplace_back(second, first);
    std::sort(directed.begin(), directed.end());
    std::vector<int> starts(device.cc.getNumAtoms() + 1), partners;
    for (const auto& [atom, partner] : directed) {
        starts[atom + 1]++;
        partners.push_back(partner);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    exclusionStarts.upload(starts);
    exclusions.upload(partners);
    invalidate();
}

NeighborList::Positions NeighborList::atomPositions() const {
    ComputeContext& cc = device.cc;
    return {cc.getPosq(), cc.getUseMixedPrecision() ? &cc.getPosqCorrection() : nullptr,
            DeviceBox(device, periodic)};
}

bool NeighborList::update() {
    status.found = {};
    if (advance(atomPositions(), false))
        return true;
    status.read();
    if (!status.found.listStale)
        return false;
    invalidate();
    return advance(atomPositions(), false);
}

bool NeighborList::updateUnchecked(const DeviceArray* positions) {
    if (!positions)
        return advance(atomPositions(), true);
    return advance({positions->raw(), nullptr, DeviceBox(device, periodic)}, true);
}

bool NeighborList::advance(const Positions& positions, bool lookAhead) {
    const DeviceBox& box = positions.box;
    if (valid && refreshWithinBuffer(positions, lookAhead))
        return false;
    valid = false;
    reach = box.imageReach(cutoff + buffer, 1.0);
    if (numImages(reach) > (1LL << (32 - siteBits)))
        throw OpenMMException("A cutoff of " + std::to_string(cutoff) + " nm reaches too many " +
                              "periodic images of " + std::to_string(numTargets) + " particles");
    imageShifts.resize(4 * numImages(reach));
    const Grid grid(box, cutoff + buffer, numMembers);
    sortSites(positions, grid);
    refresh(positions, {}, longestCutoff, false);
    search(box, grid);
    searchedBox = box;
    valid = true;
    return true;
}

/**
 * An unlisted pair was at least cutoff + buffer apart. A strain S of the box shortens that by a
 * share of at most |S|, and each atom's own motion takes up half of what is left. Atoms that OpenMM
 * swaps or wraps, and new positions from a checkpoint, are no more than large moves.
 */
bool NeighborList::refreshWithinBuffer(const Positions& positions, bool lookAhead) {
    const std::array<Real4, 3> strain = findStrain(searchedBox, positions.box);
    double norm2 = 0;
    for (const Real4& row : strain)
        norm2 += row.x * row.x + row.y * row.y + row.z * row.z;
    const double spare = usableBuffer * buffer - std::sqrt(norm2) * (cutoff + buffer);
    if (spare <= 0)
        return false;
    refresh(positions, strain, spare / 2, lookAhead);
    return true;
}

void NeighborList::refresh(const Positions& positions, const std::array<Real4, 3>& strain,
                           double allowedMove, bool lookAhead) {
    refreshSites(std::max(numMembers, numImages(reach)), positions, numMembers, siteAtoms,
                 siteWraps, searchedPositions, strain[0], strain[1], strain[2],
                 allowedMove * allowedMove, lookAhead, reach, sitePositions, imageShifts, status);
}

void NeighborList::sortSites(const Positions& positions, const Grid& grid) {
    // Centres that are not targets have a second set of cells, so they sort after the targets.
    const int numCells = grid.shape.w * (numMembers > numTargets ? 2 : 1);
    const int chunkSize = std::ceil(std::sqrt(numCells));
    const int numChunks = (numCells + chunkSize - 1) / chunkSize;
    cellCounts.zero(numCells);
    chunkCounts.resize(numChunks);
    cellStarts.resize(numCells + 1);
    binMembers(numMembers, positions, grid, numMembers, numTargets, memberAtoms, memberCells,
               arrivals, cellCounts, flag);
    if (takeFlag())
        throw OpenMMException("A particle coordinate is NaN, infinite or absurdly large");
    countChunks(numChunks, numCells, chunkSize, cellCounts, chunkCounts);
    findCellStarts(numChunks, numCells, chunkSize, cellCounts, chunkCounts, cellStarts);
    scatterMembers(numMembers, numMembers, memberCells, arrivals, cellStarts, unorderedMembers);
    orderMembers(numMembers, positions, numMembers, memberAtoms, memberCells, cellStarts,
                 unorderedMembers, siteAtoms, siteWraps, searchedPositions);
}

/** A row that is too long is counted but not stored, and the search is repeated with more room. */
void NeighborList::search(const DeviceBox& box, const Grid& grid) {
    while (true) {
        findNeighbors(numRows(), *this, box, grid, reach, cutoff + buffer, cellStarts,
                      exclusionStarts, exclusions, flag);
        if (!takeFlag())
            return;
        const std::vector<int> lengths = rowLengths.downloadInts();
        const int longest = *std::max_element(lengths.begin(), lengths.end());
        const int capacity = longest + longest / 8 + 4;
        const size_t numTiles = (numRows() + tileRows - 1) / tileRows;
        rowCapacity = 0;
        neighbors.resize(0); // Never hold the old list and the new one together.
        neighbors.resize(numTiles * tileRows * capacity);
        rowCapacity = capacity;
    }
}

bool NeighborList::takeFlag() {
    if (flag.downloadInts()[0] == 0)
        return false;
    flag.zero();
    return true;
}

void NeighborList::gather(const DeviceArray& byAtom, int width, DeviceArray& bySite) {
    bySite.resize(size_t(numMembers) * width);
    gatherToSites(numMembers * width, numMembers, width, siteAtoms, byAtom, bySite);
}

void NeighborList::passTo(KernelArguments& arguments) const {
    arguments.add(sitePositions, siteAtoms, imageShifts, neighbors, rowLengths, numRows(),
                  rowCapacity, numMembers - numCenters, laneBits, siteBits);
}

} // namespace OpenMMDreiding
