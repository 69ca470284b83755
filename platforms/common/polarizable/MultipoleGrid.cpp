#include "polarizable/MultipoleGrid.h"

#include "dreiding/internal/BSpline.h"

#include <cmath>
#include <tuple>

namespace OpenMMDreiding::CommonPolarizable {

/** The reals in one GridPotential. */
constexpr size_t PotentialWidth = 20;

static_assert(maxSplineOrder == 12, "grid.cc repeats this value");

MultipoleGrid::MultipoleGrid(Programs& programs, const MultipoleSites& sites,
                             const PolarizableModel& model, int term, int numChannels)
    : numChannels(numChannels), device(programs.device), sites(sites), options(model.terms[term]),
      isDispersion(term == Term::Dispersion),
      shape(options.gridSize[0], options.gridSize[1], options.gridSize[2], options.splineOrder),
      grid(device, programs.kernel(Programs::Grid, "convertGrid"), options.gridSize, numChannels) {
    std::vector<double> values;
    for (int axis = 0; axis < 3; axis++) {
        const std::vector<double> alongAxis = polarizableSplineModuli(options, axis);
        values.insert(values.end(), alongAxis.begin(), alongAxis.end());
    }
    moduli.upload(values);
    const size_t numSites = sites.count();
    influence.resize(grid.numWaves);
    corners.zero(4 * numSites);
    splines.resize(4 * 3 * shape.w * numSites);
    sitePotentials.resize(PotentialWidth * numSites);

    findSplines = programs.kernel(Programs::Grid, "findSplines");
    spreadSources = programs.kernel(Programs::Grid, "spreadSources");
    findInfluence = programs.kernel(Programs::Grid, "findInfluence");
    applyInfluence = programs.kernel(Programs::Grid, "applyInfluence");
    interpolatePotentials = programs.kernel(Programs::Grid, "interpolatePotentials");
    addGridEnergies = programs.kernel(Programs::Grid, "addGridEnergies");
    permanentFields = programs.kernel(Programs::Grid, "addPermanentFields");
    dipoleFields = programs.kernel(Programs::Grid, "addDipoleFields");
    polarizationForces = programs.kernel(Programs::Grid, "addGridPolarizationForces");
}

bool MultipoleGrid::serves(const PolarizableTermOptions& other) const {
    const auto sum = [](const PolarizableTermOptions& o) {
        return std::tie(o.ewaldAlpha, o.gridSize, o.splineOrder, o.gridOrigin,
                        o.leastSquaresModuli);
    };
    return sum(options) == sum(other);
}

void MultipoleGrid::setBox(const DeviceBox& box) {
    if (box.vectors == influenceBox.vectors)
        return;
    influenceBox = box;
    for (int axis = 0; axis < 3; axis++) {
        const Real4 v = box.reciprocal(axis);
        const int size = options.gridSize[axis];
        toGrid[axis] = {size * v.x, size * v.y, size * v.z};
    }
    findInfluence(grid.numWaves, shape, grid.depth, toGrid[0], toGrid[1], toGrid[2], box.volume(),
                  options.ewaldAlpha, isDispersion, moduli, influence);
}

void MultipoleGrid::convolve(const DeviceArray& sources, bool areDipoles) {
    const int count = sites.count();
    spreadSources(count * shape.w * (areDipoles ? numChannels : 1), count, *this, areDipoles,
                  sources, grid.sources);
    grid.forward();
    applyInfluence(grid.numWaves, grid.numWaves, influence, grid.spectrum);
    grid.backward();
}

void MultipoleGrid::setSources(const DeviceArray& multipoles) {
    setBox(sites.pairs.box);
    // A shift by whole grid spacings changes nothing.
    const auto origin = [&](int axis) {
        return std::remainder(options.gridOrigin[axis] * options.gridSize[axis], 1.0);
    };
    const int count = sites.count();
    findSplines(3 * count, count, sites.pairs.order.positions(), shape, toGrid[0], toGrid[1],
                toGrid[2], Real4{origin(0), origin(1), origin(2)}, corners, splines);
    convolve(multipoles, false);
    interpolatePotentials(count, count, *this, 1, grid.values, sitePotentials);
}

void MultipoleGrid::addEnergy(const DeviceArray& multipoles, int term, double factor,
                              const DeviceSums& sums) {
    addGridEnergies(sites.count(), *this, multipoles, sitePotentials, term, factor,
                    options.ewaldAlpha, sites.pairs.order.atoms(), sites.totals(), sums);
}

void MultipoleGrid::addPermanentFields(DeviceArray& rowFields) {
    permanentFields(sites.count() * numChannels, sites.count(), *this, sites.multipoles,
                    sitePotentials, options.ewaldAlpha, sites.pairs.rowsPerSite(), rowFields);
}

void MultipoleGrid::addDipoleFields(const DeviceArray& dipoles, DeviceArray& rowFields) {
    convolve(dipoles, true);
    dipoleFields(sites.count() * numChannels, sites.count(), *this, grid.values, options.ewaldAlpha,
                 dipoles, sites.pairs.rowsPerSite(), rowFields);
}

void MultipoleGrid::addPolarizationForces(const DeviceArray& dipoles, double coulomb,
                                          bool withPermanent, bool withMutual) {
    const int count = sites.count();
    dipolePotentials.resize(PotentialWidth * count * numChannels);
    convolve(dipoles, true);
    interpolatePotentials(count * numChannels, count, *this, numChannels, grid.values,
                          dipolePotentials);
    polarizationForces(count, *this, sites.multipoles, sitePotentials, dipoles, dipolePotentials,
                       coulomb, options.ewaldAlpha, withPermanent, withMutual,
                       sites.pairs.order.atoms(), sites.totals());
}

} // namespace OpenMMDreiding::CommonPolarizable
