#pragma once

#include "Evaluation.h"

namespace OpenMMDreiding::ReferencePolarizable {

/** The reciprocal part of one term's Ewald sum, at one geometry. */
class MultipoleGrid {
public:
    MultipoleGrid(const Evaluation& evaluation, int term);

    /** The potential of all sources at each particle, its own included. */
    std::vector<F::GridPotential> potentials(const std::vector<F::Multipole>& sources) const;
    std::vector<F::GridPotential> potentials(const Vectors& dipoles) const;

    F::Matrix toGrid;

private:
    /** A particle's weights along one axis, with their first three derivatives. */
    struct Spline {
        int points[PolarizableModel::MaxSplineOrder];
        double weights[4][PolarizableModel::MaxSplineOrder];
    };
    using Stencil = std::array<Spline, 3>;

    void findInfluence(int term, const F::Matrix& reciprocal, double volume);
    size_t index(int x, int y, int z) const {
        return (size_t(x) * options.gridSize[1] + y) * options.gridSize[2] + z;
    }
    void spread(const F::Multipole& source, const Stencil& stencil,
                std::vector<double>& grid) const;
    void convolve(std::vector<double>& grid) const;
    F::GridPotential interpolate(const Stencil& stencil, const std::vector<double>& grid) const;

    const PolarizableTermOptions& options;
    std::vector<Stencil> stencils;
    std::vector<double> influence;
};

} // namespace OpenMMDreiding::ReferencePolarizable
