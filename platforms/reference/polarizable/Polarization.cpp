// The polarization energy is -1/2 uind . E_polar, where uind answers E_direct and uinp answers
// E_polar. Its gradient is -1/2 (uind . dE_polar + uinp . dE_direct + uinp . dT uind).

#include "DipoleSolver.h"
#include "MultipoleGrid.h"

#include <optional>

namespace OpenMMDreiding::ReferencePolarizable {
namespace {

/** The radial functions of one pair. */
struct DampedPair {
    DampedPair(const PolarizableModel& model, const Pair& pair)
        : ewald(realSpaceRadial(model.terms[Term::Polarization], pair.distance)),
          coulomb(F::coulombRadial(1 / pair.distance)) {
        const PolarizableParticle &i = model.particles[pair.i], &k = model.particles[pair.k];
        const double r = pair.distance, a = i.penetrationExponent, b = k.penetrationExponent;
        if (model.form.damping == Damping::Slater) {
            ofI = F::oneCenterScreening(a, r, 1 / r);
            ofK = F::oneCenterScreening(b, r, 1 / r);
            ofBoth = F::slaterPairRadial(F::twoCenterScreening(a, b), r, 1 / r);
        } else
            ofI = ofK = ofBoth = F::tholeScreening(
                F::tholeExponent(r, i.thole, k.thole, i.dampingFactor * k.dampingFactor), coulomb);
    }
    F::Radial point(double scale) const { return F::scaledRadial(ewald, coulomb, scale); }
    F::Radial damped(double scale, const F::Radial& screening) const {
        return F::screened(point(scale), scale, screening);
    }

    F::Radial ewald, coulomb;
    F::Radial ofI, ofK; ///< the screening of that particle's permanent multipole
    F::Radial ofBoth;   ///< the screening between induced dipoles
};

using Scale = double PolarizableException::*;

class Polarization {
public:
    explicit Polarization(Evaluation& evaluation)
        : e(evaluation), count(e.model.numParticles()), coulomb(e.model.options.coulombConstant),
          selfField(F::selfField(e.model.terms[Term::Polarization].ewaldAlpha)) {
        e.forEachPair(Term::Polarization, [&](const Pair& pair) {
            const DampedPair damping(e.model, pair);
            pairs.push_back(pair);
            mutual.push_back(damping.damped(pair.scales->mutualScale, damping.ofBoth));
        });
        if (e.model.usesPme(Term::Polarization)) {
            grid.emplace(e, Term::Polarization);
            permanentPotentials = grid->potentials(e.multipoles);
        }
    }

    Vectors permanentField(Scale which) const {
        Vectors field(count, F::zeroVector());
        for (const Pair& pair : pairs) {
            const DampedPair d(e.model, pair);
            const double scale = pair.scales->*which;
            field[pair.i] += F::permanentField(core(pair.k), e.valence(pair.k), pair.r,
                                               d.point(scale), d.damped(scale, d.ofK));
            field[pair.k] += F::permanentField(core(pair.i), e.valence(pair.i), -pair.r,
                                               d.point(scale), d.damped(scale, d.ofI));
        }
        for (int i = 0; grid && i < count; i++)
            field[i] += F::gridField(permanentPotentials[i], grid->toGrid) +
                        selfField * e.multipoles[i].dipole;
        return field;
    }

    Vectors dipoleField(const Vectors& u) const {
        Vectors field(count, F::zeroVector());
        for (size_t n = 0; n < pairs.size(); n++) {
            const Pair& pair = pairs[n];
            field[pair.i] += F::dipoleField(u[pair.k], pair.r, mutual[n]);
            field[pair.k] += F::dipoleField(u[pair.i], pair.r, mutual[n]);
        }
        if (grid) {
            const std::vector<F::GridPotential> potentials = grid->potentials(u);
            for (int i = 0; i < count; i++)
                field[i] += F::gridField(potentials[i], grid->toGrid) + selfField * u[i];
        }
        return field;
    }

    /** Adds the derivatives of -1/2 u . E, where E is the permanent field with these scales. */
    void addPermanentDerivatives(const Vectors& u, Scale which) {
        const double weight = coulomb / 2;
        for (const Pair& pair : pairs) {
            const DampedPair d(e.model, pair);
            const double scale = pair.scales->*which;
            e.add(pair, weight,
                  F::inducedPermanentPair(u[pair.i], core(pair.k), e.valence(pair.k), pair.r,
                                          d.point(scale), d.damped(scale, d.ofK)));
            e.add(pair, weight,
                  F::exchanged(F::inducedPermanentPair(u[pair.k], core(pair.i), e.valence(pair.i),
                                                       -pair.r, d.point(scale),
                                                       d.damped(scale, d.ofI))));
        }
        if (!grid)
            return;
        const std::vector<F::GridPotential> potentials = grid->potentials(u);
        addGridForces(u, permanentPotentials);
        for (int i = 0; i < count; i++) {
            e.add(i, weight, F::multipoleInPotential(e.multipoles[i], potentials[i], grid->toGrid));
            e.torques[i] += (weight * selfField) * cross(e.multipoles[i].dipole, u[i]);
            e.potentials[i] += weight * potentials[i].value;
        }
    }

    /** Adds the forces of -1/2 u . T v. */
    void addMutualForces(const Vectors& u, const Vectors& v) {
        for (size_t n = 0; n < pairs.size(); n++) {
            const Pair& pair = pairs[n];
            F::PairResult result = F::noInteraction();
            result.gradient = F::dipoleDipoleGradient(u[pair.i], v[pair.k], pair.r, mutual[n]) +
                              F::dipoleDipoleGradient(v[pair.i], u[pair.k], pair.r, mutual[n]);
            e.add(pair, coulomb / 2, result);
        }
        if (grid) {
            addGridForces(u, grid->potentials(v));
            addGridForces(v, grid->potentials(u));
        }
    }

private:
    double core(int i) const { return e.model.particles[i].coreCharge; }

    void addGridForces(const Vectors& u, const std::vector<F::GridPotential>& potentials) {
        for (int i = 0; i < count; i++) {
            const F::SiteResult site =
                F::multipoleInPotential(F::pointDipole(u[i]), potentials[i], grid->toGrid);
            e.forces[i] += toVec3((coulomb / 2) * site.force);
        }
    }

    Evaluation& e;
    const int count;
    const double coulomb, selfField;
    std::vector<Pair> pairs;
    std::vector<F::Radial> mutual; ///< between the induced dipoles of each pair
    std::optional<MultipoleGrid> grid;
    std::vector<F::GridPotential> permanentPotentials;
};

} // namespace

double polarizationTerm(Evaluation& e, Vectors& uind, Vectors& uinp) {
    const PolarizableModel& model = e.model;
    const bool same = model.singleDipoleSet;
    Polarization polarization(e);
    const DipoleField fieldOf = [&](const Vectors& u) { return polarization.dipoleField(u); };
    const Vectors direct = polarization.permanentField(&PolarizableException::directScale);
    const Vectors polar =
        same ? direct : polarization.permanentField(&PolarizableException::polarScale);
    if (model.isMutual()) {
        uind = mutualDipoles(model, direct, fieldOf);
        uinp = same ? uind : mutualDipoles(model, polar, fieldOf);
        polarization.addMutualForces(uind, uinp);
    } else {
        // Simmonett, Pickard, Ponder and Brooks 2016: T enters between every two orders.
        const std::vector<Vectors> ofDirect = dipoleOrders(model, direct, fieldOf);
        const std::vector<Vectors> ofPolar = same ? ofDirect : dipoleOrders(model, polar, fieldOf);
        uind = weightedOrders(model, ofDirect, 0);
        uinp = weightedOrders(model, ofPolar, 0);
        for (size_t n = 0; n + 1 < ofPolar.size(); n++)
            polarization.addMutualForces(ofPolar[n], weightedOrders(model, ofDirect, n + 1));
    }
    polarization.addPermanentDerivatives(uind, &PolarizableException::polarScale);
    polarization.addPermanentDerivatives(uinp, &PolarizableException::directScale);
    return -model.options.coulombConstant / 2 * innerProduct(uind, polar);
}

} // namespace OpenMMDreiding::ReferencePolarizable
