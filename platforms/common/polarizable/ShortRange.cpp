#include "polarizable/ShortRange.h"

namespace OpenMMDreiding::CommonPolarizable {

VanDerWaals::VanDerWaals(Programs& programs, bool periodic, const DeviceStatus& status)
    : programs(programs), device(programs.device), order(status.monitor, periodic),
      pairs(device, status) {}

void VanDerWaals::setModel(const PolarizableModel& changed) {
    model = &changed;
    std::vector<int> atoms;
    std::vector<double> factors, particles, table, scales;
    for (const PolarizableParticle& p : model->particles) {
        atoms.push_back(p.vdwParent);
        factors.push_back(p.vdwReduction);
        particles.insert(particles.end(), {0, double(p.vdwType)});
    }
    for (const VdwType& well : model->vdwTable)
        table.insert(table.end(), {1 / well.sigma, well.epsilon, 0, 0});
    AtomPairs scaled;
    for (const PolarizableException& e : model->exceptions)
        if (e.vdwScale != 1) {
            scaled.emplace_back(e.particle1, e.particle2);
            scales.insert(scales.end(), {e.vdwScale, 0});
        }
    parents.upload(atoms);
    reductions.upload(factors);
    wells.upload(table);
    positions.resize(4 * atoms.size());
    const double cutoff = model->terms[Term::VanDerWaals].cutoff;
    if (!tiles || !tiles->serves(order, cutoff, scaled))
        tiles = std::make_shared<TileList>(order, cutoff, scaled);
    pairs.setValues(tiles, particles, scales);

    const Programs::Name program = Programs::vdwFor(model->numVdwTypes);
    placeVdwSites = programs.kernel(program, "placeVdwSites");
    kernels = {programs.kernel(program, "computePairs"), programs.kernel(program, "finishPairs")};
}

void VanDerWaals::update() {
    const int count = model->numParticles();
    placeVdwSites(count, count, device.cc.getPosq(), DeviceBox(device, model->periodic), parents,
                  reductions, positions);
    order.update(&positions);
    tiles->update();
}

void VanDerWaals::compute(const DeviceSums& sums) {
    pairs.compute(kernels, *this, positions, DeviceBox(device, model->periodic), sums);
}

void VanDerWaals::passTo(KernelArguments& arguments) const {
    arguments.add(wells, model->numVdwTypes, rangeOf(*model, Term::VanDerWaals),
                  model->options.vdwDelta, model->options.vdwGamma, parents, reductions);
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
