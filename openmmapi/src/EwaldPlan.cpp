#include "dreiding/internal/EwaldPlan.h"
#include "openmm/OpenMMException.h"
#include <algorithm>
#include <cmath>
#include <sstream>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

/** The force between unit charges 1 Angstrom apart, over the Coulomb constant, in e^2/nm^2. */
constexpr double unitForce = 100;
/** The direct and the reciprocal sum each get this part of the tolerance; errors add in squares. */
constexpr double toleranceShare = 0.6;
/** A grid of this size takes over 10 GB. */
constexpr double mostPoints = 1e9;

/** What the error estimates need to know of the charges, taken as placed at random. */
struct ChargeStatistics {
    double pairStrength; // sum(q^2) / sqrt(N V)
    double selfStrength; // RMS of q^2
};

ChargeStatistics statistics(const std::vector<double>& charges, double volume) {
    double squares = 0, fourthPowers = 0;
    for (double charge : charges) {
        squares += charge * charge;
        fourthPowers += charge * charge * charge * charge;
    }
    const double count = std::max<double>(1, charges.size());
    return {squares / std::sqrt(count * volume), std::sqrt(fourthPowers / count)};
}

constexpr ChargeStatistics water{3.5, 0.42};
constexpr double waterDensity = 100; // atoms/nm^3

/**
 * Weak or dilute charges would meet an absolute tolerance with almost any settings, while their
 * energy went wrong. They get the settings of liquid water, and so its relative accuracy.
 */
ChargeStatistics atLeastWater(ChargeStatistics own) {
    return {std::max(own.pairStrength, water.pairStrength),
            std::max(own.selfStrength, water.selfStrength)};
}

/** Kolafa and Perram 1992: the error is 2 strength exp(-(alpha cutoff)^2) / sqrt(cutoff). */
double leastAlpha(ChargeStatistics charges, double cutoff, double tolerance) {
    const double decay =
        toleranceShare * tolerance * unitForce * std::sqrt(cutoff) / (2 * charges.pairStrength);
    return std::sqrt(std::max(2.0, -std::log(decay))) / cutoff;
}

/**
 * The squared RMS force error from the grid spacing along one axis: the power that B-splines alias
 * into neighbouring zones, that of the waves beyond the grid, and the force of a charge on itself.
 */
double squaredGridError(ChargeStatistics charges, double alpha, double spacing, int order) {
    constexpr int points = 40;
    const double zone = 2 * M_PI / spacing, step = 10 * alpha / points;
    double pairPower = 0, selfAmplitude = 0;
    for (int i = 0; i < points; i++) {
        const double along = (i + 0.5) * step;
        const bool onGrid = along < zone / 2;
        const double below = onGrid ? std::pow(along / (along - zone), order) : 0;
        const double above = onGrid ? std::pow(along / (along + zone), order) : 0;
        for (int j = 0; j < points; j++) {
            const double across = (j + 0.5) * step, k2 = along * along + across * across;
            const double green = 4 * M_PI * std::exp(-k2 / (4 * alpha * alpha)) / k2;
            const double measure = across * step * step / (2 * M_PI * M_PI);
            const double aliased = below * below * (2 * k2 + zone * (zone - 2 * along)) +
                                   above * above * (2 * k2 + zone * (zone + 2 * along));
            pairPower += measure * green * green * (onGrid ? aliased : k2);
            selfAmplitude += measure * green * (below + above);
        }
    }
    const double selfForce = charges.selfStrength * zone * selfAmplitude;
    return charges.pairStrength * charges.pairStrength * pairPower + selfForce * selfForce / 2;
}

double largestSpacing(ChargeStatistics charges, double alpha, double tolerance, int order) {
    const double allowed = std::pow(toleranceShare * tolerance * unitForce, 2) / 3;
    double low = 1e-3 / alpha, high = 0.7 / alpha;
    for (int i = 0; i < 12; i++) {
        const double middle = std::sqrt(low * high);
        (squaredGridError(charges, alpha, middle, order) > allowed ? high : low) = middle;
    }
    return low;
}

Vec3 edgeLengths(const Vec3* box) {
    return {std::sqrt(box[0].dot(box[0])), std::sqrt(box[1].dot(box[1])),
            std::sqrt(box[2].dot(box[2]))};
}

double pointCount(const Vec3& lengths, double spacing) {
    return lengths[0] * lengths[1] * lengths[2] / std::pow(spacing, 3);
}

/** A grid needs more points than this only in a box that is mostly empty. */
double affordablePoints(size_t numParticles) {
    return std::max(4e6, 100.0 * numParticles);
}

/** The most pairs within a cutoff: those of particles that have gathered into a drop. */
double mostPairs(int numParticles, const Vec3* box, double cutoff) {
    double withImages = numParticles;
    for (int axis = 0; axis < 3; axis++)
        withImages *= std::max(1.0, 2 * cutoff / box[axis][axis]);
    const double inLiquid = waterDensity * 4 * M_PI / 3 * std::pow(cutoff, 3);
    return numParticles * std::min(withImages, inLiquid) / 2;
}

std::array<int, 3> gridOfSpacing(const Vec3& lengths, double spacing, int splineOrder) {
    std::array<int, 3> grid;
    for (int axis = 0; axis < 3; axis++)
        grid[axis] =
            fastFftSize(std::max(2 * splineOrder, int(std::ceil(lengths[axis] / spacing))));
    return grid;
}

} // namespace

double ewaldCutoff(int numParticles, const Vec3* box, double least, double tolerance) {
    constexpr double pairsPerPoint = 4; // that cost as much time and memory
    const int order = ewaldSplineOrder(tolerance);
    for (double cutoff = least;; cutoff *= 1.1) {
        const double alpha = leastAlpha(water, cutoff, tolerance);
        const double points =
            pointCount(edgeLengths(box), largestSpacing(water, alpha, tolerance, order));
        if (!(points > affordablePoints(numParticles) &&
              points * pairsPerPoint > mostPairs(numParticles, box, cutoff)))
            return cutoff;
    }
}

double ewaldAlpha(const std::vector<double>& charges, double volume, double cutoff,
                  double tolerance) {
    return leastAlpha(atLeastWater(statistics(charges, volume)), cutoff, tolerance);
}

int fastFftSize(int size) {
    for (;; size++) {
        int rest = size;
        for (int factor : {2, 3, 5})
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return size;
    }
}

int ewaldSplineOrder(double tolerance) {
    return tolerance > 3e-4 ? 4 : tolerance > 2e-5 ? 6 : 8;
}

std::array<int, 3> ewaldGrid(const std::vector<double>& charges, const Vec3* box, double alpha,
                             double tolerance, int splineOrder) {
    const Vec3 lengths = edgeLengths(box);
    const ChargeStatistics own = statistics(charges, box[0][0] * box[1][1] * box[2][2]);
    double spacing = largestSpacing(atLeastWater(own), alpha, tolerance, splineOrder);

    // In a box that is mostly empty, spend no more than this on accuracy that was not asked for.
    const double affordable = affordablePoints(charges.size());
    if (pointCount(lengths, spacing) > affordable)
        spacing = std::min(spacing * std::cbrt(pointCount(lengths, spacing) / affordable),
                           largestSpacing(own, alpha, tolerance, splineOrder));
    if (!(pointCount(lengths, spacing) < mostPoints)) {
        std::ostringstream message;
        message << "An Ewald tolerance of " << tolerance << " needs a grid of "
                << pointCount(lengths, spacing) << " points in this box: use a larger tolerance";
        throw OpenMM::OpenMMException(message.str());
    }
    return gridOfSpacing(lengths, spacing, splineOrder);
}

std::optional<std::array<int, 3>> ewaldGridWithinBudget(const std::vector<double>& charges,
                                                        const Vec3* box, double alpha,
                                                        double tolerance, int splineOrder) {
    const ChargeStatistics own = statistics(charges, box[0][0] * box[1][1] * box[2][2]);
    const double spacing = largestSpacing(atLeastWater(own), alpha, tolerance, splineOrder);
    if (!(pointCount(edgeLengths(box), spacing) <= affordablePoints(charges.size())))
        return std::nullopt;
    return gridOfSpacing(edgeLengths(box), spacing, splineOrder);
}

std::vector<double> splineInfluence(int gridSize, int splineOrder) {
    std::vector<double> factors(gridSize, 1.0);
    for (int i = 1; i < gridSize; i++) {
        const double frequency = double(std::min(i, gridSize - i)) / gridSize;
        auto power = [&](int zone) {
            return std::pow(std::sin(M_PI * frequency) / (M_PI * (frequency + zone)),
                            2 * splineOrder);
        };
        double total = 0;
        for (int zone = -8; zone <= 8; zone++)
            total += power(zone);
        factors[i] = power(0) / (total * total);
    }
    return factors;
}

} // namespace OpenMMDreiding
