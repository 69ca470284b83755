#include "dreiding/internal/polarizable/Model.h"

#include <cmath>
#include <complex>

namespace OpenMMDreiding {

/** The cardinal B-spline at the integers from 0 to its order. */
static std::vector<double> splineKnots(int order) {
    std::vector<double> m(order + 1);
    m[1] = 1;
    for (int n = 3; n <= order; n++)
        for (int x = n - 1; x > 0; x--)
            m[x] = (x * m[x] + (n - x) * m[x - 1]) / (n - 1);
    return m;
}

/**
 * The factor that makes the spline a least-squares fit to exp(2 pi i frequency x), not an
 * interpolation of it (Sagui, Pedersen and Darden 2004). Peers sum 50 aliases on each side.
 */
static double leastSquaresFactor(double frequency, int order) {
    double sum = 1, squares = 1;
    for (int alias = -50; alias <= 50; alias++)
        if (alias != 0) {
            const double weight = std::pow(frequency / (frequency + alias), order);
            sum += weight;
            squares += weight * weight;
        }
    return squares / sum;
}

std::vector<double> polarizableSplineModuli(const PolarizableTermOptions& term, int axis) {
    const int size = term.gridSize[axis];
    const std::vector<double> knots = splineKnots(term.splineOrder);
    std::vector<double> moduli(size);
    for (int k = 0; k < size; k++) {
        std::complex<double> sum;
        for (int x = 1; x < term.splineOrder; x++)
            sum += std::polar(knots[x], 2 * M_PI * k * x / size);
        moduli[k] = std::norm(sum);
    }
    // An odd order has a zero at the Nyquist frequency.
    for (int k = 1; k < size - 1; k++)
        if (moduli[k] < 1e-7)
            moduli[k] = (moduli[k - 1] + moduli[k + 1]) / 2;
    if (term.leastSquaresModuli) {
        for (int k = 1; k < size; k++) {
            const double frequency = double(k < size / 2 ? k : k - size) / size;
            moduli[k] *= std::pow(leastSquaresFactor(frequency, term.splineOrder), 2);
        }
        // On an odd grid, Tinker's rule takes the highest positive frequency for its negative
        // alias. Real densities feel the mean of that weight and the opposite frequency's.
        if (const int k = size / 2; size % 2 && k > 0)
            moduli[k] = moduli[k + 1] = 2 / (1 / moduli[k] + 1 / moduli[k + 1]);
    }
    return moduli;
}

} // namespace OpenMMDreiding
