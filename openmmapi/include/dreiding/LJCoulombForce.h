#pragma once

#include "dreiding/PluginForce.h"
#include "dreiding/internal/TypePairTable.h"

#include <vector>

namespace OpenMMDreiding {

/**
 * Lennard-Jones (or Buckingham) and Coulomb pairs, with parameters in a table of type pairs.
 *
 * There is no mixing rule: set every pair of types that the particles use. The two parts have their
 * own cutoffs. In a periodic box every image within a cutoff counts, a particle's own included, so
 * a cutoff may exceed half the box. Without a box a cutoff may be infinite.
 *
 * Units are nm, kJ/mol and the proton's charge.
 */
class LJCoulombForce : public PluginForce {
public:
    /** How the Lennard-Jones term ends at its cutoff. */
    enum LJModifier {
        Truncated = 0,
        /** A constant makes the energy zero at the cutoff. */
        Shifted = 1,
        /** The energy is multiplied by CHARMM's switch (lj/charmm). */
        PotentialSwitch = 2,
        /** The force is switched (Steinbach and Brooks 1994; lj/charmmfsw). */
        ForceSwitch = 3,
        /** The energy is multiplied by the switch of OpenMM's NonbondedForce. */
        QuinticSwitch = 4
    };

    enum CoulombMethod {
        NoCoulomb = 0,
        /** 1/r, truncated (coul/cut). */
        CoulombCutoff = 1,
        /** 1/r times CHARMM's switch (coul/charmm). */
        CoulombSwitch = 2,
        /** 1/r^2 times CHARMM's switch (coul/charmm/implicit); the constant is in kJ nm^2/mol. */
        ImplicitSwitch = 3,
        /** (1 - r/cutoff)^2 / r (coul/charmmfsh). */
        ForceShift = 4,
        /** Particle-mesh Ewald, with a uniform background that neutralizes any net charge. */
        Ewald = 5
    };

    enum PairForm {
        /** 4 epsilon [(sigma/r)^12 - (sigma/r)^6] */
        LennardJones = 0,
        /** a exp(-r/rho) - c/r^6 */
        Buckingham = 1
    };

    /**
     * The parameters of a pair of types. A negative cutoff stands for the force's own, and zero
     * turns that part off (but not Ewald). Any other LJ cutoff needs Truncated or Shifted, and any
     * other Coulomb cutoff needs CoulombCutoff.
     */
    struct TypePair {
        int type1 = 0, type2 = 0;
        int form = LennardJones;
        double sigma = 0, epsilon = 0;
        double a = 0, rho = 0, c = 0;
        double ljCutoff = -1, coulombCutoff = -1;
    };

    /** The parts of the energy, which add up to the whole. */
    struct Energies {
        double lj = 0;
        double tail = 0;
        /** With Ewald this includes what exceptions take out of the reciprocal sum. */
        double coulomb = 0;
        /** Includes the self energy and the neutralizing background. */
        double reciprocal = 0;
    };

    LJCoulombForce();

    int getNumParticles() const { return static_cast<int>(types.size()); }
    /** Adds a particle, whose type is any integer from 0 up, and returns its index. */
    int addParticle(double charge, int type);
    void addParticles(const std::vector<double>& charges, const std::vector<int>& types);
    void getParticleParameters(int index, double& charge, int& type) const;
    void setParticleParameters(int index, double charge, int type);
    const std::vector<double>& getParticleCharges() const { return charges; }
    const std::vector<int>& getParticleTypes() const { return types; }

    /** Sets or replaces the parameters of a pair of types, in either order. */
    void setTypePair(const TypePair& pair);
    bool hasTypePair(int type1, int type2) const;
    TypePair getTypePair(int type1, int type2) const;
    /** The pairs that have been set, two types each, the lower first. */
    std::vector<int> getTypePairs() const;

    int getNumExceptions() const { return static_cast<int>(ljScales.size()); }
    /** Scales the two parts of one pair, at its nearest image only. */
    int addException(int particle1, int particle2, double ljScale, double coulombScale);
    /** Adds many exceptions; `pairs` holds two particles for each. */
    void addExceptions(const std::vector<int>& pairs, const std::vector<double>& ljScales,
                       const std::vector<double>& coulombScales);
    void getExceptionParameters(int index, int& particle1, int& particle2, double& ljScale,
                                double& coulombScale) const;
    void setExceptionParameters(int index, int particle1, int particle2, double ljScale,
                                double coulombScale);
    const std::vector<int>& getExceptionPairs() const { return exceptionPairs; }
    const std::vector<double>& getExceptionLJScales() const { return ljScales; }
    const std::vector<double>& getExceptionCoulombScales() const { return coulombScales; }
    /**
     * Adds exceptions for the pairs that are one, two and three bonds apart by the shortest path,
     * unless both factors are 1. `bonds` holds two particles for each bond, and each list of
     * factors has three entries. Add the particles first.
     */
    void createExceptionsFromBonds(const std::vector<int>& bonds,
                                   const std::vector<double>& ljFactors,
                                   const std::vector<double>& coulombFactors);

    /** The default is Truncated. */
    int getLJModifier() const { return ljModifier; }
    void setLJModifier(int modifier);
    /** The default is 1 nm. */
    double getLJCutoff() const { return ljCutoff; }
    void setLJCutoff(double distance);
    /** Where a modifier that is a switch begins. */
    double getLJSwitchDistance() const { return ljSwitchDistance; }
    void setLJSwitchDistance(double distance);
    /** Whether to add the mean LJ energy beyond the cutoff, for a uniform fluid. Not with a switch.
     */
    bool getUseTailCorrection() const { return useTail; }
    void setUseTailCorrection(bool use) { useTail = use; }

    /** The default is CoulombCutoff. */
    int getCoulombMethod() const { return coulombMethod; }
    void setCoulombMethod(int method);
    /** The default is 1 nm. Ewald picks its own cutoff unless alpha is set. */
    double getCoulombCutoff() const { return coulombCutoff; }
    void setCoulombCutoff(double distance);
    /** Where CoulombSwitch and ImplicitSwitch begin. */
    double getCoulombSwitchDistance() const { return coulombSwitchDistance; }
    void setCoulombSwitchDistance(double distance);
    /** 1/(4 pi eps0 dielectric), in kJ nm/mol. The default is OpenMM's value in vacuum. */
    double getCoulombConstant() const { return coulombConstant; }
    void setCoulombConstant(double constant);

    /**
     * The RMS force error of the Ewald sum, relative to the force between two unit charges 0.1 nm
     * apart. This is LAMMPS's measure, and not NonbondedForce's. The default is 1e-5.
     */
    double getEwaldErrorTolerance() const { return ewaldTolerance; }
    void setEwaldErrorTolerance(double tolerance);
    /** The splitting parameter (1/nm) and the grid. Zeros are chosen from the error tolerance. */
    void getPMEParameters(double& alpha, int& nx, int& ny, int& nz) const;
    void setPMEParameters(double alpha, int nx, int ny, int nz);
    void getPMEParametersInContext(const OpenMM::Context& context, double& alpha, int& nx, int& ny,
                                   int& nz) const;
    /** The group of the reciprocal sum; -1, the default, means the force's own group. */
    int getReciprocalSpaceForceGroup() const { return reciprocalGroup; }
    void setReciprocalSpaceForceGroup(int group);
    /** Whether to compute the reciprocal part of an Ewald sum at all. The default is yes. */
    bool getIncludeReciprocalSpace() const { return includeReciprocal; }
    void setIncludeReciprocalSpace(bool include) { includeReciprocal = include; }

    bool usesPeriodicBoundaryConditions() const override { return periodic; }
    /** The default is no box. Ewald and the tail correction need one. */
    void setUsesPeriodicBoundaryConditions(bool periodic) { this->periodic = periodic; }

    /** Evaluates the parts of the energy at a Context's positions. */
    Energies getEnergiesInContext(OpenMM::Context& context);

    /**
     * Copies charges, types, type-pair parameters, exception scales and the Coulomb constant to a
     * Context. Methods, cutoffs, the pairs that have exceptions and the periodicity cannot change,
     * and the Ewald parameters stay as they were chosen.
     */
    void updateParametersInContext(OpenMM::Context& context);

protected:
    OpenMM::ForceImpl* createImpl() const override;

private:
    std::vector<double> charges;
    std::vector<int> types;
    /** Whether type1 > type2; the form; sigma, epsilon and 0, or a, rho and c; the cutoffs. */
    TypePairTable<7> typePairs;
    std::vector<int> exceptionPairs;
    std::vector<double> ljScales, coulombScales;
    int ljModifier = Truncated, coulombMethod = CoulombCutoff;
    double ljCutoff = 1, ljSwitchDistance = 0, coulombCutoff = 1, coulombSwitchDistance = 0;
    double coulombConstant, ewaldTolerance = 1e-5, ewaldAlpha = 0;
    int grid[3] = {0, 0, 0};
    int reciprocalGroup = -1;
    bool useTail = false, includeReciprocal = true, periodic = false;
};

} // namespace OpenMMDreiding
