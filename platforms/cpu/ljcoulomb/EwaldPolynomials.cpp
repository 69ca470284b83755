#include "EwaldPolynomials.h"
#include "dreiding/internal/PairFormulas.h"

namespace OpenMMDreiding {
namespace {

constexpr int terms = EwaldPolynomials::fullDegree + 1;
using Series = std::array<double, terms>;

template <class Function> Series chebyshevSeries(Function function) {
    constexpr int nodes = 64;
    Series series{};
    for (int node = 0; node < nodes; node++) {
        const double angle = M_PI * (node + 0.5) / nodes, value = function(std::cos(angle));
        for (int k = 0; k < terms; k++)
            series[k] += (k == 0 ? 1.0 : 2.0) / nodes * value * std::cos(k * angle);
    }
    return series;
}

std::array<float, terms> toPowers(const Series& series, int degree) {
    Series previous{0, 1}, current{1}, sum{}; // T(-1) is T(1)
    for (int k = 0; k <= degree; k++) {
        Series next{};
        for (int power = 0; power < terms; power++) {
            sum[power] += series[k] * current[power];
            next[power] = (power > 0 ? 2 * current[power - 1] : 0) - previous[power];
        }
        previous = current;
        current = next;
    }
    std::array<float, terms> powers;
    std::copy(sum.begin(), sum.end(), powers.begin());
    return powers;
}

} // namespace

EwaldPolynomials::EwaldPolynomials(double alpha, double cutoff, double tolerance)
    : scale(2 / (cutoff * cutoff)) {
    auto pairAt = [&](double t) {
        return PairFormulas<double>::ewaldReciprocalPair((t + 1) / scale, 1, alpha);
    };
    const Series forces = chebyshevSeries([&](double t) { return pairAt(t).forceOverR; });
    // Summed at random over the neighbours in water, this error is a tenth of the tolerance.
    const double allowed = 1.4 * tolerance / std::pow(cutoff, 2.5);
    for (int degree : {mediumDegree, shortDegree})
        if (std::abs(forces[degree + 1]) + std::abs(forces[degree + 2]) < allowed)
            forceDegree = degree;
    force = toPowers(forces, forceDegree);
    energy = toPowers(chebyshevSeries([&](double t) { return pairAt(t).value; }), fullDegree);
}

} // namespace OpenMMDreiding
