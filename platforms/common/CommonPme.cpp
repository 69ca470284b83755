#include "CommonPme.h"
#include "dreiding/internal/EwaldPlan.h"
#include "openmm/System.h"
#include <algorithm>
#include <cmath>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

DeviceProgram::Definitions variant(int order) {
    return {{"ORDER", std::to_string(order)}};
}

const DeviceProgram program("pme", {"fixedGrid.cc", "pme.cc"},
                            {"spreadCharges", "convolve", "interpolateForces"},
                            {variant(4), variant(5), variant(6), variant(7), variant(8)});

constexpr int lowestOrder = 4;

/**
 * The order that meets the tolerance with the fewest atomic additions. A lower order needs a finer
 * grid, and the transforms' passes over a point count as four additions.
 */
int chooseOrder(const LJCoulombData& data, const Vec3* box) {
    constexpr double costOfPoint = 4;
    const double numCharges = std::count_if(data.charges.begin(), data.charges.end(),
                                            [](double charge) { return charge != 0; });
    const bool gridIsGiven = data.requestedGrid[0] > 0;
    int best = ewaldSplineOrder(data.ewaldTolerance);
    double leastCost = INFINITY;
    for (int order = best; order >= lowestOrder; order--) {
        const std::optional<std::array<int, 3>> grid =
            ewaldGridWithinBudget(data.charges, box, data.ewaldAlpha, data.ewaldTolerance, order);
        if (!grid || (gridIsGiven && !std::equal(grid->begin(), grid->end(),
                                                 data.requestedGrid.begin(), std::less_equal())))
            break;
        const double numPoints = gridIsGiven ? 0 : double((*grid)[0]) * (*grid)[1] * (*grid)[2];
        const double cost = numCharges * std::pow(order, 3) + costOfPoint * numPoints;
        if (cost < leastCost) {
            leastCost = cost;
            best = order;
        }
    }
    return best;
}

/** MESH_PARAMETERS in pme.cc. */
struct Mesh {
    const std::array<int, 3>& points;
    const DeviceBox& box;

    void passTo(KernelArguments& arguments) const {
        arguments.add(mm_int4(points[0], points[1], points[2], 0), box.reciprocal(0),
                      box.reciprocal(1), box.reciprocal(2));
    }
};

} // namespace

CommonPme::CommonPme(const Device& device, const System& system, const LJCoulombData& data)
    : device(device), alpha(data.ewaldAlpha) {
    const Device::Scope scope(device);
    Vec3 box[3];
    system.getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
    order = chooseOrder(data, box);
    points = data.pmeGrid(box, order);
    std::vector<double> influence;
    for (int& size : points) {
        size = std::max(size, order); // A spline may wrap around the grid only once.
        const std::vector<double> alongAxis = splineInfluence(size, order);
        influence.insert(influence.end(), alongAxis.begin(), alongAxis.end());
    }
    factors.upload(influence);

    const ComputeProgram compiled = device.compile(program, variant(order));
    spreadCharges = {device, compiled, "spreadCharges"};
    grid.emplace(device, DeviceKernel(device, compiled, "convertGrid"), points, 1);
    convolve = {device, compiled, "convolve"};
    interpolateForces = {device, compiled, "interpolateForces"};
}

void CommonPme::compute(const SiteOrder& sites, const DeviceArray& siteParticles,
                        const DeviceBox& box, bool includeForces, const DeviceStatus& status,
                        const DeviceSums& sums, int sumIndex) {
    const Mesh mesh{points, box};
    const int numSites = sites.numSites;
    spreadCharges(numSites * order, numSites, sites.positions(), siteParticles, mesh,
                  grid->sources);
    grid->forward();
    convolve(grid->numWaves, grid->spectrum, factors, mesh, std::pow(M_PI / alpha, 2),
             1 / (M_PI * box.volume()), sumIndex, sums);
    if (!includeForces)
        return;
    grid->backward();
    interpolateForces(numSites, numSites, sites.positions(), siteParticles, sites.atoms(), mesh,
                      grid->values, ForceBuffer{status});
}

} // namespace OpenMMDreiding
