#pragma once

#include "Sites.h"
#include "pme/SpreadGrid.h"

namespace OpenMMDreiding::CpuPolarizable {

/** A PME grid and the sites' splines on it. Terms of equal size, order and origin share one. */
class SplineGrid {
public:
    SplineGrid(const Sites& sites, const PolarizableTermOptions& options);

    bool suits(const PolarizableTermOptions& other) const {
        return other.gridSize == options.gridSize && other.splineOrder == options.splineOrder &&
               other.gridOrigin == options.gridOrigin;
    }

    /** Finds the splines. All threads call this together. */
    void place(int thread, const OpenMM::Vec3* positions, const Box& box);

    // Each fills the grid. All threads call them together, and each reads its share of the slots.
    void spreadC6(int thread);
    void spreadDipoles(int thread, const float* records, int stride);
    void spreadMultipoles(int thread);

    /** Turns the sources into their potential. All threads call this; it ends with a barrier. */
    void convolve(int thread, const float* influence) {
        convolution.apply(thread, grid.data(), influence);
    }

    /** Adds the field and the potential at each of these slots to four floats of its record. */
    void addFields(Range slots, float* records, int stride) const;

    /** At the vector of slots from `first` on. */
    F::GridPotential potentials(int first) const;

    F::Matrix toGrid() const;

    Convolution convolution;

private:
    using Single = PolarizableFormulas<float>;
    template <int Order> struct Stencil;

    /** Calls body(order) with the order as a constant if it is a common one, and otherwise 0. */
    template <class Body> void withOrder(Body body) const;
    template <int Rank, class Source> void spread(int thread, Source source);
    template <int Order> void placeSlots(int first, const float (&fractions)[3][width]);

    const Sites& sites;
    const PolarizableTermOptions& options;
    /** Floats for each spline: the order, padded with zeros. */
    const int pitch;
    Single::Matrix transform;
    SpreadGrid grid;
    /** By slot, derivative, axis and point. The solver's iterations read only the first array. */
    AlignedVector<float> lowWeights, highWeights;
    /** By slot: the first point of its stencil along each axis. */
    AlignedVector<int32_t> corners[3];
    /** Where each plane and each row begins, repeated so that a stencil needs no wrapping. */
    std::vector<size_t> planeOffsets, rowOffsets;
};

} // namespace OpenMMDreiding::CpuPolarizable
