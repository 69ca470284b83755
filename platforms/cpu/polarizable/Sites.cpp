#include "Sites.h"
#include "pairs/Incidence.h"

namespace OpenMMDreiding::CpuPolarizable {
namespace {

TileList::Settings listSettings(double cutoff) {
    return {cutoff, 0.15, 0.04};
}

} // namespace

Sites::Sites(Team& team, const PolarizableModel& model, double cutoff)
    : team(team), model(model), scales(model), clusters(team, allParticles(model.numParticles())),
      list(team, clusters, clusters,
           exceptionPartners(
               model.numParticles(), model.exceptions, [&](int n) { return scales.ofException[n]; },
               [](int) { return true; }),
           listSettings(cutoff)),
      derivatives(list, capacity(), sizeof(Derivatives) / sizeof(float)), slaterKinds(model),
      records(capacity()), polarizability(capacity()), c6(capacity()), slaterKind(capacity()) {}

void Sites::update(int thread, const OpenMM::Vec3* positions, const Box& box) {
    if (!list.update(thread, positions, box))
        return;
    const Range slots = share(thread);
    for (int slot = slots.begin; slot < slots.end; slot++)
        fillSlot(slot);
}

void Sites::fillSlot(int slot) {
    Site& site = records[slot] = {};
    const int particle = clusters.particleInSlot[slot];
    if (particle < 0) {
        polarizability[slot] = c6[slot] = slaterKind[slot] = 0;
        return;
    }
    const PolarizableParticle& p = model.particles[particle];
    const std::array<double, 2> shape = model.shapeOf(p);
    site.damping[0] = shape[0];
    site.damping[1] = shape[1];
    site.repulsionSize = p.repulsionSize;
    site.repulsionCharge = p.repulsionCharge;
    site.transferEnergy = p.transferEnergy;
    site.transferExponent = p.transferExponent;
    polarizability[slot] = p.polarizability;
    c6[slot] = p.c6;
    slaterKind[slot] = slaterKinds.ofParticle[particle];
}

} // namespace OpenMMDreiding::CpuPolarizable
