#include "polarizable/MultipoleSites.h"

#include <algorithm>

namespace OpenMMDreiding::CommonPolarizable {

struct MultipoleSites::Geometry {
    const MultipoleSites& s;
    void passTo(KernelArguments& arguments) const {
        arguments.add(s.device.cc.getPosq(), s.pairs.box, s.pairs.order.atoms(), s.frames,
                      s.fluxStarts, s.fluxAtoms, s.fluxValues);
    }
};

MultipoleSites::MultipoleSites(Programs& programs, SiteOrder& order, const DeviceStatus& status)
    : device(programs.device), status(status), pairs(programs, order),
      findLabMultipoles(programs.kernel(Programs::Sites, "findLabMultipoles")),
      applyTorques(programs.kernel(Programs::Sites, "applyTorques")) {
    multipoles.resize(SiteWidth * size_t(count()));
    torques.resize(4 * size_t(count()));
}

void MultipoleSites::setModel(const PolarizableModel& model) {
    std::vector<double> values;
    std::vector<int> atoms;
    for (const PolarizableParticle& p : model.particles) {
        values.push_back(p.charge);
        values.insert(values.end(), p.dipole.begin(), p.dipole.end());
        values.insert(values.end(), p.quadrupole.begin(), p.quadrupole.end());
        for (double value : model.shapeOf(p))
            values.push_back(value);
        atoms.insert(atoms.end(), {p.atomZ, p.atomX, p.atomY, p.axisType});
    }
    localMultipoles.upload(values);
    frames.upload(atoms);
    uploadFluxes(model);
    double cutoff = 0;
    for (int term = 0; term < Term::Count; term++)
        if (term != Term::VanDerWaals)
            cutoff = std::max(cutoff, rangeOf(model, term).x);
    pairs.setModel(model, cutoff);
}

void MultipoleSites::uploadFluxes(const PolarizableModel& model) {
    std::vector<std::vector<std::pair<const ChargeFlux*, int>>> byAtom(model.numParticles());
    for (const ChargeFlux& flux : model.fluxes) {
        byAtom[flux.source].emplace_back(&flux, -1);
        byAtom[flux.target].emplace_back(&flux, 1);
    }
    std::vector<int> starts = {0}, atoms;
    std::vector<double> values;
    for (const auto& fluxes : byAtom) {
        starts.push_back(starts.back() + fluxes.size());
        for (const auto& [flux, sign] : fluxes) {
            atoms.insert(atoms.end(), {flux->particle1, flux->particle2, flux->particle3, 0});
            values.insert(values.end(), {flux->restValue, sign * flux->coefficient});
        }
    }
    fluxStarts.upload(starts);
    fluxAtoms.upload(atoms);
    fluxValues.upload(values);
}

bool MultipoleSites::update() {
    const bool sorted = pairs.update();
    findLabMultipoles(count(), Geometry{*this}, localMultipoles, multipoles, totals());
    return sorted;
}

void MultipoleSites::applyTotals() {
    applyTorques(count(), Geometry{*this}, totals());
}

} // namespace OpenMMDreiding::CommonPolarizable
