// The B-spline moduli of smooth PME for multipoles, on every platform.
//
// The method is that of Essmann et al., J. Chem. Phys. 103, 8577 (1995), with the least-squares
// splines of Sagui, Pedersen and Darden, J. Chem. Phys. 120, 73 (2004). Energies on a given grid
// are meant to equal Tinker's, so three choices that the papers leave open are Tinker's: the two
// constants below, and the frequency that stands for the middle index of an odd grid.

#include "dreiding/internal/BSpline.h"
#include "dreiding/internal/polarizable/Model.h"

#include <cmath>
#include <complex>

namespace OpenMMDreiding {
namespace {

/** The aliases that are summed on each side of a frequency. */
constexpr int aliasCount = 50;
/** A smaller modulus counts as the zero that an odd order has at the Nyquist frequency. */
constexpr double smallestModulus = 1e-7;

/** Essmann's 1/|b|^2: the spline's power when it is sampled on the grid. Cycles per point. */
double sampledPower(double frequency, int order) {
    double samples[1][maxSplineOrder];
    bSplineWeights<0>(0.0, order, samples);
    std::complex<double> amplitude;
    for (int point = 0; point < order; point++)
        amplitude += samples[0][point] * std::polar(1.0, 2 * M_PI * frequency * point);
    return std::norm(amplitude);
}

/**
 * The least-squares fit of a plane wave by splines, over the spline that interpolates it. A spline
 * holds the alias at frequency + n with the amplitude (frequency / (frequency + n))^order.
 */
double leastSquaresGain(double frequency, int order) {
    const auto aliasSum = [&](int power) {
        double sum = 1;
        for (int n = 1; n <= aliasCount; n++)
            sum += std::pow(frequency / (frequency + n), power) +
                   std::pow(frequency / (frequency - n), power);
        return sum;
    };
    return aliasSum(order) / aliasSum(2 * order);
}

/** What the influence function is multiplied by, at a signed index of a grid of `size` points. */
double splineWeight(const PolarizableTermOptions& term, int index, int size) {
    const auto powerAt = [&](int k) { return sampledPower(double(k) / size, term.splineOrder); };
    double power = powerAt(index);
    if (power < smallestModulus)
        power = (powerAt(index - 1) + powerAt(index + 1)) / 2;
    const double gain =
        term.leastSquaresModuli ? leastSquaresGain(double(index) / size, term.splineOrder) : 1;
    return gain * gain / power;
}

} // namespace

std::vector<double> polarizableSplineModuli(const PolarizableTermOptions& term, int axis) {
    const int size = term.gridSize[axis];
    // On an odd grid this takes the highest positive frequency for its negative alias.
    const auto weightOf = [&](int k) {
        return splineWeight(term, k < size / 2 ? k : k - size, size);
    };
    // A real density has the same power at opposite frequencies, and so feels their mean weight.
    std::vector<double> moduli(size);
    for (int k = 0; 2 * k <= size; k++) {
        const int opposite = (size - k) % size;
        moduli[k] = moduli[opposite] = 2 / (weightOf(k) + weightOf(opposite));
    }
    return moduli;
}

} // namespace OpenMMDreiding
