#pragma once

#include "dreiding/PluginForce.h"

#include <array>
#include <vector>

namespace OpenMMDreiding {

/**
 * The three-body hydrogen bond of the DREIDING force field (Mayo, Olafson and Goddard 1990):
 *
 *     E = w S(r) U(r) cos^n(theta + offset)
 *
 * r is the donor-acceptor distance and theta the donor-hydrogen-acceptor angle. U is a 12-10 or a
 * Morse well, S switches it off between two cutoffs, and w is 1 unless the donor and the acceptor
 * have an exception. A term counts when angleCutoff < theta + offset < 2 pi - angleCutoff.
 *
 * Give every particle a type, name each bonded donor-hydrogen pair, and add an interaction for each
 * triple of types that forms bonds. Any particle of a matching type is an acceptor.
 *
 * In a periodic box every image of an acceptor within the cutoff counts. As in LAMMPS, theta is
 * always measured to the images of the donor and acceptor that are nearest to the hydrogen.
 *
 * Units are nm, kJ/mol and radians.
 */
class DreidingHbondForce : public PluginForce {
public:
    enum Form {
        /** U = depth [5 (distance/r)^12 - 6 (distance/r)^10] */
        TwelveTen = 0,
        /** U = depth [x^2 - 2 x], with x = exp(-alpha (r - distance)) */
        Morse = 1
    };

    /** The parameters of one triple of types. Interactions on the same triple add up. */
    struct Interaction {
        int donorType = 0, acceptorType = 0, hydrogenType = 0;
        int form = TwelveTen;
        double depth = 0;    ///< depth of the well
        double distance = 0; ///< position of the well's minimum
        double alpha = 0;    ///< Morse width, in 1/nm; unused by TwelveTen
        int power = 4;       ///< n
        double innerCutoff = 0, outerCutoff = 0;
        double angleCutoff = 0; ///< from 0 to pi
        double angleOffset = 0; ///< pi minus the equilibrium angle, from 0 to pi/2
    };

    /** The bonds of one configuration, as parallel arrays. */
    struct BondList {
        std::vector<int> donors, hydrogens, acceptors;
        std::vector<double> distances, angles, energies;
    };

    DreidingHbondForce();

    int getNumParticles() const { return static_cast<int>(types.size()); }
    /** Adds a particle, whose type is any integer from 0 up, and returns its index. */
    int addParticle(int type);
    void addParticles(const std::vector<int>& types);
    int getParticleType(int index) const;
    void setParticleType(int index, int type);
    const std::vector<int>& getParticleTypes() const { return types; }

    int getNumDonors() const { return static_cast<int>(donors.size()); }
    /** Adds a donor with one of its hydrogens. Call it once for each hydrogen. */
    int addDonor(int donor, int hydrogen);
    /** Adds many donors: donor, hydrogen, donor, hydrogen, ... */
    void addDonors(const std::vector<int>& pairs);
    void getDonorParticles(int index, int& donor, int& hydrogen) const;
    void setDonorParticles(int index, int donor, int hydrogen);

    int getNumInteractions() const { return static_cast<int>(interactions.size()); }
    int addInteraction(const Interaction& interaction);
    Interaction getInteraction(int index) const;
    void setInteraction(int index, const Interaction& interaction);

    int getNumExceptions() const { return static_cast<int>(exceptions.size()); }
    /** Scales the bonds between two particles, whichever donates, at their nearest image. */
    int addException(int particle1, int particle2, double weight);
    /** Adds many exceptions; `pairs` holds two particles for each weight. */
    void addExceptions(const std::vector<int>& pairs, const std::vector<double>& weights);
    void getExceptionParameters(int index, int& particle1, int& particle2, double& weight) const;
    void setExceptionParameters(int index, int particle1, int particle2, double weight);
    /**
     * Adds exceptions for the pairs that are one, two and three bonds apart by the shortest path,
     * where the weight is not 1. `bonds` holds two particles for each bond. Add the particles
     * first.
     */
    void createExceptionsFromBonds(const std::vector<int>& bonds, double weight12, double weight13,
                                   double weight14);

    /**
     * Whether bonds with a weight of zero are counted and listed (default: no). LAMMPS counts them
     * when a kspace style keeps excluded pairs in its neighbour list. The energy is the same.
     */
    bool getCountsExcludedBonds() const { return countsExcluded; }
    void setCountsExcludedBonds(bool counts) { countsExcluded = counts; }

    bool usesPeriodicBoundaryConditions() const override { return periodic; }
    /** The default is no box. */
    void setUsesPeriodicBoundaryConditions(bool periodic) { this->periodic = periodic; }

    /** Finds the bonds at a Context's positions, in double precision on every platform. */
    BondList getBondsInContext(OpenMM::Context& context);

    /**
     * Copies types, interactions and exception weights to a Context. The particles, the donors, the
     * pairs that have exceptions and the periodicity cannot change.
     */
    void updateParametersInContext(OpenMM::Context& context);

protected:
    OpenMM::ForceImpl* createImpl() const override;

private:
    struct Exception {
        int particle1, particle2;
        double weight;
    };
    std::vector<int> types;
    std::vector<std::array<int, 2>> donors;
    std::vector<Interaction> interactions;
    std::vector<Exception> exceptions;
    bool periodic = false, countsExcluded = false;
};

} // namespace OpenMMDreiding
