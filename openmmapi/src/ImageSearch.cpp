#include "dreiding/internal/ImageSearch.h"

#include "openmm/OpenMMException.h"

#include <numeric>
#include <string>

using OpenMM::Vec3;

namespace OpenMMDreiding {

/** Beyond this many boxes the images are too many to visit, and the box has surely collapsed. */
static constexpr int MaxBoxesInCutoff = 30;

static void requireFinite(const Vec3& point) {
    if (!std::isfinite(point.dot(point)))
        throw OpenMM::OpenMMException("A particle's position is NaN or infinite");
}

ImageSearch::ImageSearch(const Box& box, const std::vector<Vec3>& points, double cutoff)
    : box(box), cutoff2(cutoff * cutoff) {
    if (box.periodic) {
        const Vec3 faces[] = {box.b.cross(box.c), box.c.cross(box.a), box.a.cross(box.b)};
        for (int axis = 0; axis < 3; axis++) {
            extent[axis] = box.volume() / std::sqrt(faces[axis].dot(faces[axis]));
            if (!(cutoff <= MaxBoxesInCutoff * extent[axis]))
                throw OpenMM::OpenMMException(
                    "The periodic box is " + std::to_string(extent[axis]) +
                    " nm thick, far too little for a cutoff of " + std::to_string(cutoff) + " nm");
        }
    } else if (!points.empty()) {
        Vec3 farCorner = corner = points[0];
        for (const Vec3& point : points) {
            requireFinite(point);
            for (int axis = 0; axis < 3; axis++) {
                corner[axis] = std::min(corner[axis], point[axis]);
                farCorner[axis] = std::max(farCorner[axis], point[axis]);
            }
        }
        extent = farCorner - corner;
    }

    // Cells are half a cutoff wide, or wider where that would leave most of them empty.
    for (int axis = 0; axis < 3; axis++)
        counts[axis] =
            cutoff > 0 ? static_cast<int>(std::clamp(2 * extent[axis] / cutoff, 1.0, 1e3)) : 1;
    while (static_cast<size_t>(counts[0] * counts[1] * counts[2]) > points.size() + 1) {
        int& largest = *std::max_element(counts.begin(), counts.end());
        largest = largest * 3 / 4;
    }
    for (int axis = 0; axis < 3; axis++)
        reach[axis] = box.periodic || counts[axis] > 1
                          ? static_cast<int>(std::ceil(cutoff * counts[axis] / extent[axis]))
                          : 0;

    std::vector<Place> places;
    cellStart.assign(counts[0] * counts[1] * counts[2] + 1, 0);
    for (const Vec3& point : points) {
        places.push_back(locate(point));
        cellStart[cellIndex(places.back().cell) + 1]++;
    }
    std::partial_sum(cellStart.begin(), cellStart.end(), cellStart.begin());
    std::vector<int> next = cellStart;
    members.resize(points.size());
    for (size_t i = 0; i < places.size(); i++)
        members[next[cellIndex(places[i].cell)]++] = {places[i].position, static_cast<int>(i)};
}

ImageSearch::Place ImageSearch::locate(const Vec3& point) const {
    requireFinite(point);
    Place place{point, {}};
    Vec3 fraction;
    if (box.periodic) {
        fraction[2] = point[2] / box.c[2];
        fraction[1] = (point[1] - fraction[2] * box.c[1]) / box.b[1];
        fraction[0] = (point[0] - fraction[2] * box.c[0] - fraction[1] * box.b[0]) / box.a[0];
        const Vec3 whole(std::floor(fraction[0]), std::floor(fraction[1]), std::floor(fraction[2]));
        place.position -= box.a * whole[0] + box.b * whole[1] + box.c * whole[2];
        fraction -= whole;
    } else {
        for (int axis = 0; axis < 3; axis++)
            fraction[axis] = counts[axis] > 1 ? (point[axis] - corner[axis]) / extent[axis] : 0;
    }
    for (int axis = 0; axis < 3; axis++)
        place.cell[axis] =
            static_cast<int>(std::clamp(fraction[axis] * counts[axis], 0.0, counts[axis] - 1.0));
    return place;
}

} // namespace OpenMMDreiding
