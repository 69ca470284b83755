#pragma once

#include "dreiding/PluginForce.h"
#include "dreiding/internal/TypePairTable.h"

#include <vector>

namespace OpenMMDreiding {

/**
 * CHARMM dihedrals, each with a weighted pair between its first and last particles:
 *
 *     E = k [1 + cos(n phi - phase)] + weight [LJ(r14) + Coulomb(r14)]
 *
 * The pair has no cutoff and its own sigma and epsilon for each pair of types. Those are needed
 * only where a weight is not zero. A weighted pair must be excluded from every LJCoulombForce in
 * the System, or it would count twice; creating a Context checks this.
 *
 * Units are nm, kJ/mol, radians and the proton's charge.
 */
class CharmmDihedralForce : public PluginForce {
public:
    enum LJForm {
        /** 4 epsilon [(sigma/r)^12 - (sigma/r)^6] */
        PlainLJ = 0,
        /** The same plus the constant that force switching adds inside its switch distance. */
        ShiftedLJ = 1
    };

    enum CoulombForm {
        /** 1/r */
        PlainCoulomb = 0,
        /** 1/r^2; the Coulomb constant is then in kJ nm^2/mol. */
        ImplicitCoulomb = 1,
        /** (1 - r/cutoff)^2 / r */
        ForceShiftedCoulomb = 2
    };

    /** The parts of the energy, which add up to the whole. */
    struct Energies {
        double torsion = 0, lj = 0, coulomb = 0;
    };

    CharmmDihedralForce();

    int getNumParticles() const { return static_cast<int>(types.size()); }
    /** Adds a particle, whose type is any integer from 0 up, and returns its index. */
    int addParticle(double charge, int type);
    void addParticles(const std::vector<double>& charges, const std::vector<int>& types);
    void getParticleParameters(int index, double& charge, int& type) const;
    void setParticleParameters(int index, double charge, int type);
    const std::vector<double>& getParticleCharges() const { return charges; }
    const std::vector<int>& getParticleTypes() const { return types; }

    /** Sets or replaces the 1-4 parameters of a pair of types, in either order. */
    void setTypePairParameters(int type1, int type2, double sigma, double epsilon);
    bool hasTypePair(int type1, int type2) const;
    void getTypePairParameters(int type1, int type2, double& sigma, double& epsilon) const;
    /** The pairs that have been set, two types each, the lower first. */
    std::vector<int> getTypePairs() const;

    int getNumDihedrals() const { return static_cast<int>(dihedrals.size()); }
    /** Adds one term, with a weight from 0 to 1. Several may share their particles. */
    int addDihedral(int particle1, int particle2, int particle3, int particle4, int periodicity,
                    double phase, double k, double weight);
    /** Adds many terms; `particles` holds four for each. */
    void addDihedrals(const std::vector<int>& particles, const std::vector<int>& periodicities,
                      const std::vector<double>& phases, const std::vector<double>& ks,
                      const std::vector<double>& weights);
    void getDihedralParameters(int index, int& particle1, int& particle2, int& particle3,
                               int& particle4, int& periodicity, double& phase, double& k,
                               double& weight) const;
    void setDihedralParameters(int index, int particle1, int particle2, int particle3,
                               int particle4, int periodicity, double phase, double k,
                               double weight);

    /** The default is PlainLJ. */
    int getLJForm() const { return ljForm; }
    void setLJForm(int form);
    /** The two distances of the force switch that ShiftedLJ goes with (1 and 1.2 nm by default). */
    double getLJSwitchDistance() const { return ljSwitchDistance; }
    void setLJSwitchDistance(double distance);
    double getLJCutoff() const { return ljCutoff; }
    void setLJCutoff(double distance);

    /** The default is PlainCoulomb. */
    int getCoulombForm() const { return coulombForm; }
    void setCoulombForm(int form);
    /** The distance in ForceShiftedCoulomb (1.2 nm by default). */
    double getCoulombCutoff() const { return coulombCutoff; }
    void setCoulombCutoff(double distance);
    /** 1/(4 pi eps0 dielectric), in kJ nm/mol. The default is OpenMM's value in vacuum. */
    double getCoulombConstant() const { return coulombConstant; }
    void setCoulombConstant(double constant);

    /** The group of the 1-4 pairs; -1, the default, means the force's own group. */
    int getPairForceGroup() const { return pairGroup; }
    void setPairForceGroup(int group);

    bool usesPeriodicBoundaryConditions() const override { return periodic; }
    /** Whether each of the three bonds is taken at its nearest image. The default is no. */
    void setUsesPeriodicBoundaryConditions(bool periodic) { this->periodic = periodic; }

    /** Evaluates the parts of the energy at a Context's positions. */
    Energies getEnergiesInContext(OpenMM::Context& context);

    /**
     * Copies the parameters of particles, type pairs and dihedrals to a Context. The particles of
     * each dihedral, the forms, their distances and the periodicity of the box cannot change.
     */
    void updateParametersInContext(OpenMM::Context& context);

protected:
    OpenMM::ForceImpl* createImpl() const override;

private:
    struct Dihedral {
        int particles[4];
        int periodicity;
        double phase, k, weight;
    };
    std::vector<double> charges;
    std::vector<int> types;
    TypePairTable<2> typePairs; ///< sigma and epsilon
    std::vector<Dihedral> dihedrals;
    int ljForm = PlainLJ, coulombForm = PlainCoulomb;
    double ljSwitchDistance = 1, ljCutoff = 1.2, coulombCutoff = 1.2, coulombConstant;
    int pairGroup = -1;
    bool periodic = false;
};

} // namespace OpenMMDreiding
