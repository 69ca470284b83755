#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/valence/ValenceForce.h"

namespace OpenMMDreiding {

/**
 * The terms of a ValenceForce in double precision, in parts that can be added at the same time.
 * Each part owns a range of particles, evaluates every term that has one of them, and writes only
 * to its own.
 */
class ValenceSum {
public:
    ValenceSum() = default;
    ValenceSum(const ValenceForce& force, int partCount);

    int partCount() const { return parts.size(); }
    bool isPeriodic() const { return force.usesPeriodicBoundaryConditions(); }

    /** Adds the forces on a part's particles, and returns its share of the energy. */
    double add(int part, const Box& box, const OpenMM::Vec3* positions, OpenMM::Vec3* forces) const;

private:
    struct Part {
        int begin, end;
        std::vector<int> terms;

        bool owns(int particle) const { return particle >= begin && particle < end; }
    };

    template <auto term, int Particles, int Parameters>
    double addTerms(const Part& part, const Box& box, const OpenMM::Vec3* positions,
                    OpenMM::Vec3* forces) const;

    ValenceForce force;
    std::vector<Part> parts;
};

} // namespace OpenMMDreiding
