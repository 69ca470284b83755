#pragma once

#include "dreiding/internal/polarizable/Sites.h"

#include <functional>

namespace OpenMMDreiding::ReferencePolarizable {

using F = ExactFormulas;
using Term = PolarizableTerm;
using Vectors = std::vector<F::real3>;

/** One image of two particles within a cutoff. */
struct Pair {
    int i, k;
    F::real3 r; ///< from i to k
    double distance;
    const PolarizableException* scales; ///< all ones for an ordinary pair
};

/** The geometry of one evaluation, and the derivatives that the terms add to. */
struct Evaluation {
    Evaluation(const PolarizableModel& model, const std::vector<OpenMM::Vec3>& positions,
               const Box& box, std::vector<OpenMM::Vec3>& forces);

    /** Visits each pair of `points`, one for each particle, that a term's cutoff admits. */
    void forEachPair(int term, const std::vector<OpenMM::Vec3>& points,
                     const std::function<void(const Pair&)>& visit) const;
    void forEachPair(int term, const std::function<void(const Pair&)>& visit) const {
        forEachPair(term, positions, visit);
    }

    /** Each adds the derivatives of `weight` times an energy, and returns that product. */
    double add(const Pair& pair, double weight, const F::PairResult& result);
    double add(int particle, double weight, const F::SiteResult& result);
    double add(const Pair& pair, F::Curve energy);

    /** The multipole of a particle without its core. */
    F::Multipole valence(int i) const {
        return F::withCharge(multipoles[i], multipoles[i].charge - model.particles[i].coreCharge);
    }

    const PolarizableModel& model;
    const std::vector<OpenMM::Vec3>& positions;
    const Box box;
    const std::vector<F::Multipole> multipoles;
    std::vector<OpenMM::Vec3>& forces;
    Vectors torques;
    std::vector<double> potentials; ///< dE/d(charge)
};

/** The real-space function of a term's Ewald sum, or Coulomb's if it has none. */
F::Radial realSpaceRadial(const PolarizableTermOptions& term, double r);

// Each adds a term's derivatives and returns its energy.
double vanDerWaalsTerm(Evaluation& evaluation);
double repulsionTerm(Evaluation& evaluation);
double dispersionTerm(Evaluation& evaluation);
double chargeTransferTerm(Evaluation& evaluation);
double multipoleTerm(Evaluation& evaluation);
double polarizationTerm(Evaluation& evaluation, Vectors& uind, Vectors& uinp);

} // namespace OpenMMDreiding::ReferencePolarizable
