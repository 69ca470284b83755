#include "dreiding/internal/polarizable/Sites.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "openmm/OpenMMException.h"

namespace OpenMMDreiding {

using F = ExactFormulas;
using OpenMM::Vec3;
using std::vector;

static F::real3 separation(const vector<Vec3>& positions, const Box& box, int from, int to) {
    return to < 0 ? F::zeroVector() : toTriple(box.nearestImage(positions[to] - positions[from]));
}

static F::FrameVectors frameVectors(const PolarizableParticle& p, int index,
                                    const vector<Vec3>& positions, const Box& box) {
    return {separation(positions, box, index, p.atomZ), separation(positions, box, index, p.atomX),
            separation(positions, box, index, p.atomY)};
}

static F::FluxCoordinate coordinate(const ChargeFlux& flux, const vector<Vec3>& positions,
                                    const Box& box) {
    return F::fluxCoordinate(flux.particle3 >= 0,
                             separation(positions, box, flux.particle2, flux.particle1),
                             separation(positions, box, flux.particle2, flux.particle3));
}

/** Adds a force to `end` and its opposite to `center`. */
static void pull(vector<Vec3>& forces, int center, int end, F::real3 force) {
    if (end < 0)
        return;
    forces[end] += toVec3(force);
    forces[center] -= toVec3(force);
}

vector<F::Multipole> labMultipoles(const PolarizableModel& model, const vector<Vec3>& positions,
                                   const Box& box) {
    vector<F::Multipole> lab;
    for (int i = 0; i < model.numParticles(); i++) {
        const PolarizableParticle& p = model.particles[i];
        const auto& q = p.quadrupole;
        const F::Multipole local = {p.charge,
                                    {p.dipole[0], p.dipole[1], p.dipole[2]},
                                    {q[0], q[1], q[2], q[3], q[4], q[5]}};
        lab.push_back(F::labMultipole(local, p.axisType, frameVectors(p, i, positions, box)));
        if (std::isnan(lab.back().dipole.x))
            throw OpenMM::OpenMMException(
                std::string(model.form.forceName) + ": the local frame of particle " +
                std::to_string(i) + " is undefined: its atoms coincide, are collinear or are NaN");
    }
    for (const ChargeFlux& flux : model.fluxes) {
        const double moved =
            flux.coefficient * (coordinate(flux, positions, box).value - flux.restValue);
        lab[flux.source].charge -= moved;
        lab[flux.target].charge += moved;
    }
    return lab;
}

void addFrameForces(const PolarizableModel& model, const vector<Vec3>& positions, const Box& box,
                    const vector<F::real3>& torques, vector<Vec3>& forces) {
    for (int i = 0; i < model.numParticles(); i++) {
        const PolarizableParticle& p = model.particles[i];
        const F::FrameVectors on =
            F::frameForces(torques[i], p.axisType, frameVectors(p, i, positions, box));
        pull(forces, i, p.atomZ, on.z);
        pull(forces, i, p.atomX, on.x);
        pull(forces, i, p.atomY, on.y);
    }
}

void addFluxForces(const PolarizableModel& model, const vector<Vec3>& positions, const Box& box,
                   const vector<double>& potentials, vector<Vec3>& forces) {
    for (const ChargeFlux& flux : model.fluxes) {
        const F::FluxCoordinate c = coordinate(flux, positions, box);
        const double drive = flux.coefficient * (potentials[flux.source] - potentials[flux.target]);
        pull(forces, flux.particle2, flux.particle1, drive * c.by1);
        pull(forces, flux.particle2, flux.particle3, drive * c.by3);
    }
}

} // namespace OpenMMDreiding
