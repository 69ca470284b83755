#include "Frames.h"

using OpenMM::Vec3;

namespace OpenMMDreiding::CpuPolarizable {
namespace {

int frameAtom(const PolarizableParticle& p, int which) {
    return which == 0 ? p.atomZ : which == 1 ? p.atomX : p.atomY;
}

Vec3 widen(const Triple<float>& v) {
    return {v.x, v.y, v.z};
}

} // namespace

Frames::Frames(Sites& sites)
    : sites(sites), team(sites.team), fluxes(sites.model.fluxes), arms(sites.model.numParticles()),
      pulls(arms.size()), coordinates(fluxes.size()), totals(sites.capacity()),
      inFrames(arms.size(), 3 * arms.size(),
               [&](int entry) { return frameAtom(sites.model.particles[entry / 3], entry % 3); }),
      inFluxCharges(arms.size(), 2 * fluxes.size(),
                    [&](int entry) {
                        return entry % 2 ? fluxes[entry / 2].target : fluxes[entry / 2].source;
                    }),
      inFluxGeometry(arms.size(), 3 * fluxes.size(), [&](int entry) {
          const ChargeFlux& flux = fluxes[entry / 3];
          return entry % 3 == 0 ? flux.particle1 : entry % 3 == 1 ? flux.particle2 : flux.particle3;
      }) {
    for (const PolarizableParticle& p : sites.model.particles) {
        auto d = [&](int n) { return float(p.dipole[n]); };
        auto q = [&](int n) { return float(p.quadrupole[n]); };
        locals.push_back({{0, {d(0), d(1), d(2)}, {q(0), q(1), q(2), q(3), q(4), q(5)}},
                          p.axisType,
                          {p.atomZ, p.atomX, p.atomY}});
        locals.back().multipole.charge = p.charge - p.coreCharge;
    }
}

void Frames::placeMultipoles(int thread, const Vec3* positions, const Box& box) {
    const double halfWidth = std::min({box.a[0], box.b[1], box.c[2]}) / 2;
    auto separation = [&](int from, int to) {
        const Vec3 delta = to < 0 ? Vec3() : positions[to] - positions[from];
        return delta.dot(delta) < halfWidth * halfWidth ? delta : box.nearestImage(delta);
    };
    const Range own = team.share(thread, fluxes.size());
    for (int n = own.begin; n < own.end; n++) {
        const ChargeFlux& flux = fluxes[n];
        coordinates[n] = ExactFormulas::fluxCoordinate(
            flux.particle3 >= 0, toTriple(separation(flux.particle2, flux.particle1)),
            toTriple(separation(flux.particle2, flux.particle3)));
    }
    team.barrier();

    const Range particles = team.share(thread, locals.size());
    for (int i = particles.begin; i < particles.end; i++) {
        const Local& local = locals[i];
        auto arm = [&](int which) {
            const Vec3 delta = separation(i, local.atoms[which]);
            return Triple<float>{float(delta[0]), float(delta[1]), float(delta[2])};
        };
        arms[i] = {arm(0), arm(1), arm(2)};
        Single::Multipole lab = Single::labMultipole(local.multipole, local.axisType, arms[i]);
        inFluxCharges.forEach(i, [&](int entry) {
            const ChargeFlux& flux = fluxes[entry / 2];
            const double moved = flux.coefficient * (coordinates[entry / 2].value - flux.restValue);
            lab.charge += entry % 2 ? moved : -moved;
        });
        sites.records[sites.clusters.slotOfItem[i]].multipole = lab;
    }
    team.barrier();
}

Vec3 Frames::fluxForce(int entry) const {
    const ChargeFlux& flux = fluxes[entry / 3];
    const ExactFormulas::FluxCoordinate& c = coordinates[entry / 3];
    auto potential = [&](int i) { return totals[sites.clusters.slotOfItem[i]].potential; };
    const double drive = flux.coefficient * (potential(flux.source) - potential(flux.target));
    return toVec3(drive * (entry % 3 == 0 ? c.by1 : entry % 3 == 2 ? c.by3 : -(c.by1 + c.by3)));
}

void Frames::addForces(int thread, Vec3* forces) {
    team.barrier();
    sites.derivatives.drain(thread, sites.share(thread), reinterpret_cast<float*>(totals.data()));
    team.barrier();
    if (!forces)
        return;
    const Range particles = team.share(thread, locals.size());
    for (int i = particles.begin; i < particles.end; i++) {
        const Derivatives& total = totals[sites.clusters.slotOfItem[i]];
        pulls[i] = Single::frameForces(total.torque, locals[i].axisType, arms[i]);
        forces[i] += widen(total.force) - widen(pulls[i].z + pulls[i].x + pulls[i].y);
    }
    team.barrier();
    for (int i = particles.begin; i < particles.end; i++) {
        inFrames.forEach(i, [&](int entry) {
            const Single::FrameVectors& pull = pulls[entry / 3];
            forces[i] += widen(entry % 3 == 0 ? pull.z : entry % 3 == 1 ? pull.x : pull.y);
        });
        inFluxGeometry.forEach(i, [&](int entry) { forces[i] += fluxForce(entry); });
    }
}

} // namespace OpenMMDreiding::CpuPolarizable
