#include "ClusterSet.h"
#include "Deformation.h"
#include "openmm/OpenMMException.h"
#include <algorithm>
#include <limits>

using OpenMM::Vec3;
using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding {
namespace {

/** Further out, a count of boxes is no longer exact in single precision. */
constexpr double mostImages = 1e7;
/** In nm. Further from the origin, rounding a coordinate would show in the forces. */
constexpr double largestDistance = 256;

int mostColumns(size_t items) {
    return 1 + items / 8;
}

/** The length of the interval that holds all but the outliers of a sample, and its start. */
std::pair<double, double> bulkInterval(std::vector<double>& sample) {
    std::sort(sample.begin(), sample.end());
    const size_t outliers = sample.size() / 32;
    return {sample[sample.size() - 1 - outliers] - sample[outliers], sample[outliers]};
}

} // namespace

ClusterSet::ClusterSet(Team& team, std::vector<int> particles)
    : particleOfItem(std::move(particles)), team(team), cursors(team.size()) {
    const size_t items = particleOfItem.size();
    // Each column wastes up to three slots.
    const int most = roundUp((items + 3 * mostColumns(items)) / 4 + 1, blockSize);
    slotOfItem.resize(items);
    imageOfItem.resize(items);
    columnOfItem.resize(items);
    zOfItem.resize(items);
    itemInSlot.resize(4 * most);
    particleInSlot.resize(4 * most);
    keys.resize(4 * most);
    clusters.resize(most);
    images.resize(most);
    for (int axis = 0; axis < 3; axis++) {
        lower[axis].resize(most + width);
        upper[axis].resize(most + width);
    }
}

void ClusterSet::chooseColumns(const Vec3* positions, const Box& box) {
    const size_t items = particleOfItem.size(), step = 1 + items / 256;
    Vec3 length(box.a[0], box.b[1], box.c[2]), start = length * -0.5;
    // Columns follow the particles, not the box, where much of it is empty.
    for (int axis = 0; axis < 3 && items > 0; axis++) {
        std::vector<double> sample;
        for (size_t item = 0; item < items; item += step) {
            const double value = box.nearestImage(positions[particleOfItem[item]] - origin)[axis];
            sample.push_back(std::isfinite(value) ? value : 0);
        }
        const auto [bulk, bulkStart] = bulkInterval(sample);
        double occupied = bulk;
        for (size_t k = sample.size() / 32 + 1; k < sample.size() - sample.size() / 32; k++)
            if (sample[k] - sample[k - 1] > bulk / 4)
                occupied -= sample[k] - sample[k - 1];
        if (!box.periodic || bulk < 0.7 * length[axis]) {
            start[axis] = bulkStart;
            length[axis] = std::max(bulk, 0.1);
        }
        if (axis == 2 && occupied < 0.7 * length[axis])
            length[axis] = std::max(occupied, 0.1);
    }
    const double side =
        std::cbrt(4 * length[0] * length[1] * length[2] / std::max<size_t>(1, items));
    auto divide = [&](int axis, double most) {
        const int cells = int(std::max(1.0, std::min(most, std::round(length[axis] / side))));
        return Axis{float(start[axis]), float(cells / length[axis]), cells};
    };
    xAxis = divide(0, mostColumns(items));
    yAxis = divide(1, mostColumns(items) / xAxis.cells);
    columnStart.resize(xAxis.cells * yAxis.cells + 1);
    columnCount.resize(xAxis.cells * yAxis.cells);
}

void ClusterSet::sort(int thread, const Vec3* positions, const Box& box, const Vec3& newOrigin) {
    if (thread == 0) {
        origin = newOrigin;
        chooseColumns(positions, box);
    }
    team.barrier();

    const int columns = columnCount.size();
    const Range items = team.share(thread, particleOfItem.size());
    std::vector<int>& cursor = cursors[thread];
    cursor.assign(columns, 0);
    for (int item = items.begin; item < items.end; item++) {
        Vec3 position = positions[particleOfItem[item]] - origin;
        if (std::isnan(position.dot(position)))
            throw OpenMM::OpenMMException("A coordinate of particle " +
                                          std::to_string(particleOfItem[item]) + " is NaN");
        const Vec3 image = box.reduce(position);
        if (!(position.dot(position) < largestDistance * largestDistance &&
              image.dot(image) < mostImages * mostImages))
            throw TooSpreadOut(particleOfItem[item]);
        imageOfItem[item] = {float(image[0]), float(image[1]), float(image[2])};
        zOfItem[item] = position[2];
        columnOfItem[item] = xAxis.cell(position[0]) * yAxis.cells + yAxis.cell(position[1]);
        cursor[columnOfItem[item]]++;
    }
    team.barrier();

    const Range ownColumns = team.share(thread, columns);
    for (int column = ownColumns.begin; column < ownColumns.end; column++) {
        columnCount[column] = 0;
        for (std::vector<int>& counts : cursors)
            columnCount[column] += std::exchange(counts[column], columnCount[column]);
    }
    team.barrier();
    if (thread == 0) {
        for (int column = 0; column < columns; column++)
            columnStart[column + 1] = columnStart[column] + (columnCount[column] + 3) / 4;
        clusterCount = roundUp(columnStart[columns], blockSize);
        clearSlots(4 * columnStart[columns], 4 * clusterCount);
    }
    team.barrier();

    for (int item = items.begin; item < items.end; item++) {
        const int column = columnOfItem[item];
        keys[4 * columnStart[column] + cursor[column]++] = {zOfItem[item], item};
    }
    team.barrier();
    for (int column = ownColumns.begin; column < ownColumns.end; column++)
        fillColumn(column, keys.data() + 4 * columnStart[column], columnCount[column]);
    team.barrier();
    refresh(thread, positions, box);
    findBounds(share(thread));
    team.barrier();
}

void ClusterSet::fillColumn(int column, Key* columnKeys, int count) {
    std::sort(columnKeys, columnKeys + count, [](const Key& a, const Key& b) { return a.z < b.z; });
    int slot = 4 * columnStart[column];
    for (int k = 0; k < count; k++, slot++) {
        const int item = columnKeys[k].item;
        slotOfItem[item] = slot;
        itemInSlot[slot] = item;
        particleInSlot[slot] = particleOfItem[item];
        tile::Cluster& image = images[slot / 4];
        image.x[slot % 4] = imageOfItem[item].x;
        image.y[slot % 4] = imageOfItem[item].y;
        image.z[slot % 4] = imageOfItem[item].z;
    }
    clearSlots(slot, 4 * columnStart[column + 1]);
}

void ClusterSet::clearSlots(int begin, int end) {
    for (int slot = begin; slot < end; slot++) {
        itemInSlot[slot] = particleInSlot[slot] = -1;
        tile::Cluster& cluster = clusters[slot / 4];
        cluster.x[slot % 4] = tile::farAway;
        cluster.y[slot % 4] = cluster.z[slot % 4] = cluster.extra[slot % 4] = 0;
    }
}

void ClusterSet::refresh(int thread, const Vec3* positions, const Box& newBox) {
    using Double4 = double __attribute__((vector_size(32)));
    using Int4 = int32_t __attribute__((vector_size(16)));
    const Range range = share(thread);
    const Box box = newBox;
    const Vec3 shift = origin;
    for (int c = range.begin; c < range.end; c++) {
        const Int4 particles = loadAs<Int4>(&particleInSlot[4 * c]), filled = particles >= 0;
        if (!filled[0])
            continue;
        const Int4 index = particles & filled;
        const Vec3 &p0 = positions[index[0]], &p1 = positions[index[1]], &p2 = positions[index[2]],
                   &p3 = positions[index[3]];
        auto read = [&](int axis) {
            return Double4{p0[axis], p1[axis], p2[axis], p3[axis]} - shift[axis];
        };
        auto widen = [](const float* values) {
            return Double4{values[0], values[1], values[2], values[3]};
        };
        auto write = [&](float* target, Double4 values) {
            storeAs(target,
                    filled ? __builtin_convertvector(values, Float4) : loadAs<Float4>(target));
        };
        const Double4 na = widen(images[c].x), nb = widen(images[c].y), nc = widen(images[c].z);
        write(clusters[c].x, read(0) - nc * box.c[0] - nb * box.b[0] - na * box.a[0]);
        write(clusters[c].y, read(1) - nc * box.c[1] - nb * box.b[1]);
        write(clusters[c].z, read(2) - nc * box.c[2]);
    }
}

void ClusterSet::findBounds(Range range) {
    for (int c = range.begin; c < range.end; c++) {
        const float* coordinates[3] = {clusters[c].x, clusters[c].y, clusters[c].z};
        for (int axis = 0; axis < 3; axis++) {
            float low = coordinates[axis][0], high = low;
            for (int i = 1; i < 4 && itemInSlot[4 * c + i] >= 0; i++) {
                low = std::min(low, coordinates[axis][i]);
                high = std::max(high, coordinates[axis][i]);
            }
            lower[axis][c] = low;
            upper[axis][c] = high;
        }
    }
}

float ClusterSet::largestMove(int thread, const Snapshot& then, const Box& box) const {
    const Deformation map(then.box, box);
    const Range range = share(thread);
    Float largest = 0, total = 0;
    for (int c = range.begin; c < range.end; c += width / 4) {
        const tile::Vector now = tile::positionsOfBlock(&clusters[c]);
        const tile::Vector was = tile::positionsOfBlock(&then.clusters[c]);
        const tile::Vector move = now - was - map.change(was);
        const Float distance2 = keep(was.x < tile::farAway, dot(move, move));
        largest = max(largest, distance2);
        total += distance2;
    }
    if (std::isnan(sum(total)))
        return std::numeric_limits<float>::infinity();
    float result = 0;
    for (int lane = 0; lane < width; lane++)
        result = std::max(result, largest[lane]);
    return std::sqrt(result);
}

void ClusterSet::save(int thread, Snapshot& snapshot, const Box& box) const {
    const Range range = share(thread);
    std::copy(clusters.begin() + range.begin, clusters.begin() + range.end,
              snapshot.clusters.begin() + range.begin);
    if (thread == 0)
        snapshot.box = box;
}

} // namespace OpenMMDreiding
