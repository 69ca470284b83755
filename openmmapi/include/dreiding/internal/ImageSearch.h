#pragma once

#include "dreiding/internal/Box.h"

#include <algorithm>
#include <array>
#include <vector>

namespace OpenMMDreiding {

/** A double-precision cell list that finds every periodic image within a cutoff of any length. */
class ImageSearch {
public:
    /** Throws if a position is not finite, or if the box has collapsed far below the cutoff. */
    ImageSearch(const Box& box, const std::vector<OpenMM::Vec3>& points, double cutoff);

    /**
     * Calls visit(index, delta) for each image of each point from `firstIndex` on that lies within
     * the cutoff of `center`. delta runs from the center to that image.
     */
    template <class Visitor>
    void forEachImage(const OpenMM::Vec3& center, int firstIndex, Visitor&& visit) const {
        const Place place = locate(center);
        std::array<int, 3> low, high;
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = place.cell[axis] - reach[axis];
            high[axis] = place.cell[axis] + reach[axis];
            if (!box.periodic) {
                low[axis] = std::max(low[axis], 0);
                high[axis] = std::min(high[axis], counts[axis] - 1);
            }
        }
        for (int x = low[0]; x <= high[0]; x++)
            for (int y = low[1]; y <= high[1]; y++)
                for (int z = low[2]; z <= high[2]; z++) {
                    const int turnsX = turns(x, 0), turnsY = turns(y, 1), turnsZ = turns(z, 2);
                    const OpenMM::Vec3 origin =
                        place.position - (box.a * turnsX + box.b * turnsY + box.c * turnsZ);
                    const int cell = cellIndex(
                        {x - turnsX * counts[0], y - turnsY * counts[1], z - turnsZ * counts[2]});
                    for (int k = cellStart[cell + 1] - 1;
                         k >= cellStart[cell] && members[k].index >= firstIndex; k--) {
                        const OpenMM::Vec3 delta = members[k].position - origin;
                        if (delta.dot(delta) < cutoff2)
                            visit(members[k].index, delta);
                    }
                }
    }

private:
    struct Place {
        OpenMM::Vec3 position; ///< moved into the box
        std::array<int, 3> cell;
    };
    struct Member {
        OpenMM::Vec3 position;
        int index;
    };

    Place locate(const OpenMM::Vec3& point) const;
    int cellIndex(const std::array<int, 3>& cell) const {
        return (cell[0] * counts[1] + cell[1]) * counts[2] + cell[2];
    }
    /** How many whole boxes away a cell is. */
    int turns(int cell, int axis) const {
        return (cell >= 0 ? cell : cell - counts[axis] + 1) / counts[axis];
    }

    Box box;
    double cutoff2;
    OpenMM::Vec3 corner, extent; ///< of the points, when there is no box
    std::array<int, 3> counts, reach;
    std::vector<int> cellStart;
    std::vector<Member> members; ///< by cell, then by index
};

} // namespace OpenMMDreiding
