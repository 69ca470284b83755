#pragma once

#include "dreiding/PolarizableForm.h"

#include <array>
#include <vector>

// The values that describe an AmoebaForce or a HippoForce. Units are nm, kJ/mol, radians and the
// elementary charge e.

namespace OpenMMDreiding {

/** One particle. A force reads only the fields that its PolarizableForm calls for. */
struct PolarizableParticle {
    /**
     * How the local frame follows from u, v and w, the unit vectors to atomZ, atomX and atomY.
     * The x axis is made perpendicular to z. The numbers are those of AmoebaMultipoleForce.
     */
    enum AxisType {
        /** z = u, x = v. With an atomY, the frame is mirrored in y at the opposite chirality. */
        ZThenX,
        Bisector,  ///< z = u + v, x = v
        ZBisect,   ///< z = u, x = v + w
        ThreeFold, ///< z = u + v + w, x = v
        ZOnly,     ///< z = u, x = the lab's x, or its y where z is within 30 degrees of that
        NoAxisType ///< the lab frame
    };
    double charge = 0;                  ///< the whole charge, HIPPO's core included
    std::array<double, 3> dipole{};     ///< in the local frame
    std::array<double, 6> quadrupole{}; ///< xx, xy, xz, yy, yz, zz: a third of Buckingham's
    int axisType = NoAxisType;
    int atomZ = -1, atomX = -1, atomY = -1;
    double polarizability = 0; ///< nm^3

    // AMOEBA
    double thole = 0;         ///< a pair takes the smaller of its two values
    double dampingFactor = 0; ///< usually polarizability^(1/6); zero turns Thole damping off
    int vdwType = -1;         ///< -1 for no van der Waals site
    int vdwParent = -1;       ///< the site is at parent + vdwReduction * (particle - parent),
    double vdwReduction = 0;  ///< or on the particle if there is no parent or this is zero

    // HIPPO. An exponent (1/nm) of zero stands for a point-like density.
    double coreCharge = 0;
    double penetrationExponent = 0;
    double repulsionSize = 0; ///< sqrt(kJ nm/mol)/e; multiplies the normalized overlap squared
    double repulsionExponent = 0;
    double repulsionCharge = 0; ///< negative: minus the number of valence electrons
    double c6 = 0;              ///< sqrt(kJ nm^6/mol)
    double dispersionExponent = 0;
    double transferEnergy = 0; ///< kJ/mol
    double transferExponent = 0;
};

/** Scale factors for one pair. They apply to its nearest image, within each term's cutoff. */
struct PolarizableException {
    int particle1 = -1, particle2 = -1;
    double multipoleScale = 1;
    double directScale = 1; ///< on the field that induces the dipoles `uind` (Tinker's d)
    double polarScale = 1;  ///< on the field that they meet, which induces `uinp` (Tinker's p)
    double mutualScale = 1; ///< between induced dipoles (Tinker's u in AMOEBA, w in HIPPO)
    double vdwScale = 1;
    double repulsionScale = 1;
    double dispersionScale = 1;
    double transferScale = 1;
};

/**
 * Charge that follows the geometry: coefficient * (x - restValue) moves from `source` to `target`,
 * where x is the distance 1-2 if particle3 is -1, and otherwise the angle 1-2-3.
 */
struct ChargeFlux {
    int source = -1, target = -1;
    int particle1 = -1, particle2 = -1, particle3 = -1;
    double restValue = 0;
    double coefficient = 0;
};

/** The well of the buffered 14-7 potential. */
struct VdwType {
    double sigma = 0; ///< the distance of the minimum: a diameter, not a radius
    double epsilon = 0;
};

/** A well that replaces the combining rules for two types. */
struct VdwTypePair {
    int type1 = -1, type2 = -1;
    double sigma = 0;
    double epsilon = 0;
};

/** The range of one term, and its Ewald sum if it has one. */
struct PolarizableTermOptions {
    bool enabled = true;
    /** In a box, images beyond the nearest count if this exceeds half of its width. */
    double cutoff = 0.7;
    /**
     * A quintic takes the energy from its full value here to zero at the cutoff; at or beyond the
     * cutoff there is none. The quintic of a negative distance applies from its absolute value.
     * Multipole, Polarization and Ewald sums are never tapered.
     */
    double taperDistance = 0.7;
    double ewaldAlpha = 0;         ///< zero: chosen from the error tolerance
    std::array<int, 3> gridSize{}; ///< zeros: chosen from the error tolerance
    int splineOrder = 5;
    std::array<double, 3> gridOrigin{}; ///< a grid point, in fractions of the box vectors
    bool leastSquaresModuli = true;     ///< Tinker's correction to the B-spline moduli
};

/** Settings of the whole force. */
struct PolarizableOptions {
    enum NonbondedMethod { NoCutoff, CutoffNonPeriodic, CutoffPeriodic, PME };
    enum PolarizationType { Mutual, Direct, Extrapolated };
    enum CombiningRule { Arithmetic, Geometric, Harmonic, CubicMean, HHG, WaldmanHagler };

    int nonbondedMethod = NoCutoff;
    double ewaldErrorTolerance = 5e-4;
    /** kJ nm/(mol e^2), divided by any dielectric constant. */
    double coulombConstant = 138.93545764438198;
    /** Whether PME includes the energy of the uniform charge that neutralizes the box. */
    bool neutralizingBackground = true;

    int polarizationType = Mutual;
    /** Tinker's polar-eps: the RMS dipole, in debye, that the residual field induces in 1 A^3. */
    double inducedTolerance = 1e-5;
    int maxIterations = 100;
    /** The weights of the partial sums of order 0, 1, ... (Simmonett et al. 2015). */
    std::vector<double> extrapolationCoefficients{-0.154, 0.017, 0.658, 0.474};

    /**
     * In a box, adds the mean van der Waals or dispersion energy that taper and cutoff remove, by
     * the midpoint rule with about this step, out to this range.
     */
    bool longRangeCorrection = false;
    double correctionStep = 0.005;
    double correctionRange = 20;

    // AMOEBA
    int sigmaRule = CubicMean;
    int epsilonRule = HHG;
    double vdwDelta = 0.07; ///< Halgren's two buffering constants
    double vdwGamma = 0.12;

    // HIPPO
    bool dispersionPme = false; ///< needs a periodic method
};

/** Everything that describes one force. */
struct PolarizableParameters {
    PolarizableForm form{};
    PolarizableOptions options;
    std::array<PolarizableTermOptions, PolarizableTerm::Count> terms;
    std::vector<PolarizableParticle> particles;
    std::vector<PolarizableException> exceptions;
    std::vector<ChargeFlux> fluxes;
    std::vector<VdwType> vdwTypes;
    std::vector<VdwTypePair> vdwTypePairs;
};

} // namespace OpenMMDreiding
