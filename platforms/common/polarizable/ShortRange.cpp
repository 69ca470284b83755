#include "polarizable/ShortRange.h"

namespace OpenMMDreiding::CommonPolarizable {

VanDerWaals::VanDerWaals(Programs& programs, bool periodic, const DeviceStatus& status)
    : device(programs.device), status(status), order(status.monitor, periodic),
      pairs(programs, order), placeVdwSites(programs.kernel(Programs::Vdw, "placeVdwSites")),
      computeVdw(programs.kernel(Programs::Vdw, "computeVdw")) {}

void VanDerWaals::setModel(const PolarizableModel& changed) {
    model = &changed;
    std::vector<int> atoms;
    std::vector<double> factors, types, table;
    for (const PolarizableParticle& p : model->particles) {
        atoms.push_back(p.vdwParent);
        factors.push_back(p.vdwReduction);
        types.push_back(p.vdwType);
    }
    for (const VdwType& well : model->vdwTable)
        table.insert(table.end(), {1 / well.sigma, well.epsilon});
    parents.upload(atoms);
    reductions.upload(factors);
    atomTypes.upload(types);
    wells.upload(table);
    positions.resize(4 * atoms.size());
    pairs.setModel(changed, model->terms[Term::VanDerWaals].cutoff);
}

void VanDerWaals::update() {
    const int count = model->numParticles();
    placeVdwSites(count, count, device.cc.getPosq(), DeviceBox(device, model->periodic), parents,
                  reductions, positions);
    if (pairs.update(&positions))
        pairs.order.gather(atomTypes, 1, siteTypes);
}

void VanDerWaals::compute(const DeviceSums& sums) {
    computeVdw(pairs.list.numRows(), pairs, rangeOf(*model, Term::VanDerWaals), siteTypes, wells,
               model->numVdwTypes, model->options.vdwDelta, model->options.vdwGamma, parents,
               reductions, ForceBuffer{status}, sums);
}

OverlapTerms::OverlapTerms(Programs& programs, MultipoleSites& sites)
    : device(programs.device), sites(sites),
      computeRepulsion(programs.kernel(Programs::Overlap, "computeRepulsion")),
      computeDispersionAndTransfer(
          programs.kernel(Programs::Overlap, "computeDispersionAndTransfer")) {}

void OverlapTerms::setModel(const PolarizableModel& changed, MultipoleGrid* changedGrid) {
    model = &changed;
    grid = changedGrid;
    std::vector<double> values, monopoles;
    for (const PolarizableParticle& p : model->particles) {
        values.insert(values.end(),
                      {p.repulsionSize, p.repulsionExponent, p.repulsionCharge, 0, p.c6,
                       p.dispersionExponent, p.transferEnergy, p.transferExponent});
        monopoles.push_back(p.c6);
        monopoles.insert(monopoles.end(), SiteWidth - 1, 0.0);
    }
    atomExtras.upload(values);
    atomSources.upload(monopoles);
}

void OverlapTerms::gather() {
    sites.pairs.order.gather(atomExtras, 8, extras);
    if (grid)
        sites.pairs.order.gather(atomSources, SiteWidth, sources);
}

void OverlapTerms::compute(const DeviceSums& sums) {
    const int numRows = sites.pairs.list.numRows();
    if (model->has(Term::Repulsion))
        computeRepulsion(numRows, sites.pairs, rangeOf(*model, Term::Repulsion), sites.multipoles,
                         extras, sites.totals(), sums);
    if (model->has(Term::Dispersion) || model->has(Term::ChargeTransfer))
        computeDispersionAndTransfer(numRows, sites.pairs, rangeOf(*model, Term::Dispersion),
                                     rangeOf(*model, Term::ChargeTransfer), extras, sites.totals(),
                                     sums);
    if (grid) {
        grid->setSources(sources);
        grid->addEnergy(sources, Term::Dispersion, 1, sums);
    }
}

} // namespace OpenMMDreiding::CommonPolarizable
