// The terms that need no induced dipoles.

#include "MultipoleGrid.h"

namespace OpenMMDreiding::ReferencePolarizable {

using OpenMM::Vec3;

static F::Curve taperOf(const Evaluation& e, int term, const Pair& pair) {
    const PolarizableTermOptions& options = e.model.terms[term];
    return F::taper(pair.distance, options.taperDistance, inverseTaperWidth(options));
}

double vanDerWaalsTerm(Evaluation& e) {
    const PolarizableModel& model = e.model;
    std::vector<Vec3> sites;
    for (int i = 0; i < model.numParticles(); i++) {
        const PolarizableParticle& p = model.particles[i];
        const Vec3 toParent = e.box.nearestImage(e.positions[p.vdwParent] - e.positions[i]);
        sites.push_back(e.positions[i] + toParent * (1 - p.vdwReduction));
    }
    const auto push = [&](int i, const Vec3& force) {
        const PolarizableParticle& p = model.particles[i];
        e.forces[i] += force * p.vdwReduction;
        e.forces[p.vdwParent] += force * (1 - p.vdwReduction);
    };
    double energy = 0;
    e.forEachPair(Term::VanDerWaals, sites, [&](const Pair& pair) {
        const VdwType well = model.vdwTable[model.particles[pair.i].vdwType * model.numVdwTypes +
                                            model.particles[pair.k].vdwType];
        const F::Curve curve = F::curveProduct(
            F::buffered147(pair.distance, 1 / well.sigma, well.epsilon * pair.scales->vdwScale,
                           model.options.vdwDelta, model.options.vdwGamma),
            taperOf(e, Term::VanDerWaals, pair));
        const Vec3 gradient = toVec3((curve.slope / pair.distance) * pair.r);
        push(pair.i, gradient);
        push(pair.k, -gradient);
        energy += curve.value;
    });
    return energy;
}

double repulsionTerm(Evaluation& e) {
    double energy = 0;
    e.forEachPair(Term::Repulsion, [&](const Pair& pair) {
        const PolarizableParticle &i = e.model.particles[pair.i], &k = e.model.particles[pair.k];
        const double r = pair.distance;
        const F::Radial overlap = F::slaterPairRadial(
            F::orbitalOverlap(i.repulsionExponent, k.repulsionExponent), r, 1 / r);
        energy +=
            e.add(pair, i.repulsionSize * k.repulsionSize * pair.scales->repulsionScale,
                  F::pauliRepulsion(F::withCharge(e.multipoles[pair.i], i.repulsionCharge),
                                    F::withCharge(e.multipoles[pair.k], k.repulsionCharge), pair.r,
                                    1 / r, overlap, taperOf(e, Term::Repulsion, pair)));
    });
    return energy;
}

double chargeTransferTerm(Evaluation& e) {
    double energy = 0;
    e.forEachPair(Term::ChargeTransfer, [&](const Pair& pair) {
        const PolarizableParticle &i = e.model.particles[pair.i], &k = e.model.particles[pair.k];
        const double scale = pair.scales->transferScale;
        const F::Curve transfer =
            F::chargeTransfer(pair.distance, scale * i.transferEnergy, i.transferExponent,
                              scale * k.transferEnergy, k.transferExponent);
        energy += e.add(pair, F::curveProduct(transfer, taperOf(e, Term::ChargeTransfer, pair)));
    });
    return energy;
}

double dispersionTerm(Evaluation& e) {
    const double alpha = e.model.terms[Term::Dispersion].ewaldAlpha;
    double energy = 0;
    e.forEachPair(Term::Dispersion, [&](const Pair& pair) {
        const PolarizableParticle &i = e.model.particles[pair.i], &k = e.model.particles[pair.k];
        const double r = pair.distance;
        const F::Radial screening = F::slaterPairRadial(
            F::twoCenterScreening(i.dispersionExponent, k.dispersionExponent), r, 1 / r);
        const F::Curve dispersion = F::dampedDispersion(r, 1 / r, i.c6 * k.c6, screening,
                                                        pair.scales->dispersionScale, alpha);
        energy += e.add(pair, F::curveProduct(dispersion, taperOf(e, Term::Dispersion, pair)));
    });
    if (!e.model.usesPme(Term::Dispersion))
        return energy;

    std::vector<F::Multipole> sources;
    for (const PolarizableParticle& p : e.model.particles)
        sources.push_back(F::withCharge(F::pointDipole(F::zeroVector()), p.c6));
    const MultipoleGrid grid(e, Term::Dispersion);
    const std::vector<F::GridPotential> potentials = grid.potentials(sources);
    for (int i = 0; i < e.model.numParticles(); i++)
        energy += e.add(i, 1, F::multipoleInPotential(sources[i], potentials[i], grid.toGrid)) / 2;
    return energy;
}

static F::PairResult permanentPair(const Evaluation& e, const Pair& pair) {
    const double r = pair.distance, scale = pair.scales->multipoleScale;
    const F::Radial point = F::scaledRadial(realSpaceRadial(e.model.terms[Term::Multipole], r),
                                            F::coulombRadial(1 / r), scale);
    if (!e.model.form.penetration)
        return F::multipolePair(e.multipoles[pair.i], e.multipoles[pair.k], pair.r, point);
    const PolarizableParticle &i = e.model.particles[pair.i], &k = e.model.particles[pair.k];
    const double a = i.penetrationExponent, b = k.penetrationExponent;
    return F::penetratingPair(i.coreCharge, e.valence(pair.i), k.coreCharge, e.valence(pair.k),
                              pair.r, point, scale, F::oneCenterScreening(a, r, 1 / r),
                              F::oneCenterScreening(b, r, 1 / r),
                              F::slaterPairRadial(F::twoCenterScreening(a, b), r, 1 / r));
}

double multipoleTerm(Evaluation& e) {
    const double coulomb = e.model.options.coulombConstant;
    double energy = 0;
    e.forEachPair(Term::Multipole, [&](const Pair& pair) {
        energy += e.add(pair, coulomb, permanentPair(e, pair));
    });
    if (!e.model.usesPme(Term::Multipole))
        return energy;

    const double alpha = e.model.terms[Term::Multipole].ewaldAlpha;
    const MultipoleGrid grid(e, Term::Multipole);
    const std::vector<F::GridPotential> potentials = grid.potentials(e.multipoles);
    for (int i = 0; i < e.model.numParticles(); i++) {
        const F::Multipole& m = e.multipoles[i];
        energy += e.add(i, coulomb, F::multipoleInPotential(m, potentials[i], grid.toGrid)) / 2;
        energy += coulomb * F::selfEnergy(m, alpha);
        e.potentials[i] += coulomb * (potentials[i].value + F::selfPotential(alpha) * m.charge);
    }
    return energy;
}

} // namespace OpenMMDreiding::ReferencePolarizable
