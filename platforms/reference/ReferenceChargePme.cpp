#include "ReferenceChargePme.h"

#include "ReferenceFft.h"
#include "dreiding/internal/BSpline.h"
#include "dreiding/internal/EwaldPlan.h"
#include "openmm/OpenMMException.h"

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using Grid = std::vector<std::complex<double>>;
using Size = std::array<int, 3>;
using Reciprocal = std::array<Vec3, 3>;

/** Calls visit(grid index, weight, gradient of the weight) for the points that a particle touches.
 */
template <class Visitor>
void forEachGridPoint(const Vec3& position, const Reciprocal& reciprocal, const Size& size,
                      int order, Visitor visit) {
    double spline[3][2][maxSplineOrder];
    int first[3];
    for (int axis = 0; axis < 3; axis++) {
        const double fraction = position.dot(reciprocal[axis]);
        if (!std::isfinite(fraction))
            throw OpenMM::OpenMMException("A particle's position is NaN or infinite");
        const double u = (fraction - std::floor(fraction)) * size[axis];
        first[axis] = static_cast<int>(u);
        bSplineWeights<1>(u - first[axis], order, spline[axis]);
    }
    const auto &x = spline[0], &y = spline[1], &z = spline[2];
    for (int i = 0; i < order; i++)
        for (int j = 0; j < order; j++) {
            const int line = (first[0] + i) % size[0] * size[1] + (first[1] + j) % size[1];
            for (int k = 0; k < order; k++)
                visit(line * size[2] + (first[2] + k) % size[2], x[0][i] * y[0][j] * z[0][k],
                      reciprocal[0] * (size[0] * x[1][i] * y[0][j] * z[0][k]) +
                          reciprocal[1] * (size[1] * x[0][i] * y[1][j] * z[0][k]) +
                          reciprocal[2] * (size[2] * x[0][i] * y[0][j] * z[1][k]));
        }
}

/** Turns the transform of the charges into that of the potential, and returns the energy. */
double convolve(Grid& grid, const Reciprocal& reciprocal, const Size& size, int order, double alpha,
                double prefactor) {
    const std::vector<double> influence[] = {splineInfluence(size[0], order),
                                             splineInfluence(size[1], order),
                                             splineInfluence(size[2], order)};
    const auto wave = [&](int index, int axis) {
        return reciprocal[axis] * (2 * index < size[axis] ? index : index - size[axis]);
    };
    double energy = 0;
    auto value = grid.begin();
    for (int i = 0; i < size[0]; i++)
        for (int j = 0; j < size[1]; j++)
            for (int k = 0; k < size[2]; k++, ++value) {
                const Vec3 m = wave(i, 0) + wave(j, 1) + wave(k, 2);
                const double m2 = m.dot(m);
                const double green = m2 == 0 ? 0 : std::exp(-M_PI * M_PI * m2 / alpha / alpha) / m2;
                const double factor =
                    prefactor * green * influence[0][i] * influence[1][j] * influence[2][k];
                energy += factor * std::norm(*value) / 2;
                *value *= factor;
            }
    return energy;
}

} // namespace

double reciprocalChargeEnergy(const std::vector<Vec3>& positions,
                              const std::vector<double>& charges, double coulombConstant,
                              const Box& box, double alpha, const Size& size, int order,
                              std::vector<Vec3>* forces) {
    const double volume = box.volume();
    const Reciprocal reciprocal = {box.b.cross(box.c) / volume, box.c.cross(box.a) / volume,
                                   box.a.cross(box.b) / volume};
    Grid grid(static_cast<size_t>(size[0]) * size[1] * size[2]);
    for (size_t i = 0; i < charges.size(); i++)
        forEachGridPoint(
            positions[i], reciprocal, size, order,
            [&](int point, double weight, const Vec3&) { grid[point] += charges[i] * weight; });
    referenceFft(grid, size, true);
    const double energy =
        convolve(grid, reciprocal, size, order, alpha, coulombConstant / (M_PI * volume));
    if (forces) {
        referenceFft(grid, size, false);
        for (size_t i = 0; i < charges.size(); i++)
            forEachGridPoint(positions[i], reciprocal, size, order,
                             [&](int point, double, const Vec3& gradient) {
                                 (*forces)[i] -= gradient * (charges[i] * grid[point].real());
                             });
    }
    return energy;
}

} // namespace OpenMMDreiding
