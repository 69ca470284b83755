#pragma once

#include <array>
#include <cmath>
#include <iterator>
#include <vector>

/**
 * (function in BondedFormulas, particles, parameters, energies) for each ValenceForce::Kind, in
 * order. SCALAR is for a formula that branches, and so cannot take vectors.
 */
#define DREIDING_VALENCE_KINDS(ANY, SCALAR)                                                        \
    ANY(stretchTerm, 2, 4, 1)                                                                      \
    ANY(bendTerm, 3, 6, 1)                                                                         \
    ANY(inPlaneBendTerm, 4, 6, 1)                                                                  \
    ANY(stretchBendTerm, 3, 5, 1)                                                                  \
    ANY(allingerBendTerm, 4, 5, 1)                                                                 \
    ANY(wilsonBendTerm, 4, 5, 1)                                                                   \
    ANY(torsionTerm, 4, 13, 1)                                                                     \
    ANY(piTorsionTerm, 6, 1, 1)                                                                    \
    ANY(stretchTorsionTerm, 4, 24, 1)                                                              \
    ANY(angleTorsionTerm, 4, 16, 1)                                                                \
    SCALAR(torsionTorsionTerm, 6, 8, 1)                                                            \
    ANY(morseStretchTerm, 2, 3, 1)                                                                 \
    ANY(cosineBendTerm, 3, 8, 1)                                                                   \
    ANY(inversionTerm, 4, 4, 1)

#define DREIDING_BONDED_KINDS(ANY, SCALAR)                                                         \
    DREIDING_VALENCE_KINDS(ANY, SCALAR) ANY(charmmDihedralTerm, 4, 9, 3)

namespace OpenMMDreiding {

struct BondedShape {
    static constexpr int maxParticles = 6, maxEnergies = 3;

    const char* function;
    int particles, parameters, energies;
};

#define DREIDING_SHAPE(function, ...) {#function, __VA_ARGS__},
inline constexpr BondedShape bondedShapes[] = {
    DREIDING_BONDED_KINDS(DREIDING_SHAPE, DREIDING_SHAPE)};
#undef DREIDING_SHAPE

/**
 * Terms of one kind, each on a chain of particles: a ValenceForce or a CharmmDihedralForce. In a
 * box each particle is taken at its nearest image to the one before. The terms of a Request are
 * the kind's energies. An update may change only the parameters.
 */
struct BondedData {
    static constexpr const char* kernelName = "CalcDreidingBondedForce";
    /** The kind after the last ValenceForce::Kind. */
    static constexpr int CharmmDihedral = std::size(bondedShapes) - 1;

    int kind = 0;
    bool periodic = false;
    /** A row for each term. */
    std::vector<int> particles;
    std::vector<double> parameters;
    /** What all terms share. */
    std::vector<double> table;

    const BondedShape& shape() const { return bondedShapes[kind]; }
    int numTerms() const { return particles.size() / shape().particles; }
    const int* particlesOf(size_t term) const { return &particles[term * shape().particles]; }
    const double* parametersOf(size_t term) const { return &parameters[term * shape().parameters]; }
};

/** The parameters of periodicTorsionTerm. */
inline std::array<double, 4> periodicTorsionParameters(int periodicity, double phase, double k) {
    return {std::abs(double(periodicity)), k, k * std::cos(phase),
            k * std::sin(periodicity < 0 ? -phase : phase)};
}

} // namespace OpenMMDreiding
