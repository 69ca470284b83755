#include "polarizable/CommonPolarizableKernel.h"

#include "dreiding/internal/polarizable/Fields.h"
#include "openmm/internal/ContextImpl.h"

#include <algorithm>

namespace OpenMMDreiding::CommonPolarizable {
namespace {

/** Every value of a particle but the indices of other particles. */
std::vector<double> ownValues(PolarizableParticle particle, const PolarizableForm& form) {
    particle.atomZ = particle.atomX = particle.atomY = particle.vdwParent = 0;
    std::vector<double> values;
    visitFields(particle, form, [&](const char*, const auto& field) {
        if constexpr (std::is_arithmetic_v<std::decay_t<decltype(field)>>)
            values.push_back(field);
        else
            values.insert(values.end(), field.begin(), field.end());
    });
    return values;
}

/** A group of particles in their roles, some of which may be absent or the same particle. */
MoleculeInfo::Group group(int kind, const std::vector<int>& roles,
                          std::vector<double> values = {}) {
    MoleculeInfo::Group result{{}, std::move(values)};
    result.parameters.push_back(kind);
    for (int particle : roles) {
        result.parameters.push_back(particle < 0 ? 0.5 : particle - roles[0]);
        if (particle >= 0 &&
            !std::count(result.particles.begin(), result.particles.end(), particle))
            result.particles.push_back(particle);
    }
    return result;
}

MoleculeInfo::Description describe(const OpenMM::System& system, const PolarizableModel& model) {
    enum { Frame, Exception, Flux };
    MoleculeInfo::Description description;
    for (int i = 0; i < model.numParticles(); i++) {
        const PolarizableParticle& p = model.particles[i];
        description.particles.push_back(ownValues(p, model.form));
        description.groups.push_back(group(Frame, {i, p.atomZ, p.atomX, p.atomY, p.vdwParent}));
    }
    for (const PolarizableException& e : model.exceptions) {
        std::vector<double> scales = scalesOf(e);
        scales.push_back(e.vdwScale);
        description.groups.push_back(group(Exception, {e.particle1, e.particle2}, scales));
    }
    for (const ChargeFlux& f : model.fluxes)
        description.groups.push_back(
            group(Flux, {f.source, f.target, f.particle1, f.particle2, f.particle3},
                  {f.restValue, f.coefficient}));
    if (!model.periodic)
        description.forbidWrapping(system);
    return description;
}

} // namespace

bool CommonPolarizableKernel::usesSites() const {
    for (int term = 0; term < Term::Count; term++)
        if (term != Term::VanDerWaals && model.has(term))
            return true;
    return false;
}

void CommonPolarizableKernel::setData(OpenMM::ContextImpl& context,
                                      const PolarizableModel& changed) {
    const Device::Scope scope(device);
    ready = false;
    model = changed;
    reportAs({model.form.forceName,
              "and another are at the same place, or the atoms of its local frame are collinear"});
    if (!programs)
        programs.emplace(device, model.form);
    if (model.has(Term::VanDerWaals)) {
        if (!vanDerWaals)
            vanDerWaals.emplace(*programs, model.periodic, status);
        vanDerWaals->setModel(model);
    }
    if (usesSites())
        setUpSites();
    molecules.describe(describe(context.getSystem(), model));
    ready = true;
}

MultipoleGrid* CommonPolarizableKernel::chooseGrid(int term, bool wanted, int numChannels) {
    std::optional<MultipoleGrid>& grid = grids[term];
    if (!wanted || !model.usesPme(term))
        grid.reset();
    else if (!grid || grid->numChannels != numChannels || !grid->serves(model.terms[term]))
        grid.emplace(*programs, *sites, model, term, numChannels);
    return grid ? &*grid : nullptr;
}

void CommonPolarizableKernel::setUpSites() {
    if (!sites) {
        sites.emplace(*programs, workspace->order(model.periodic), status);
        computeMultipoles = programs->kernel(Programs::Electrostatics, "computeMultipoles");
        polarization.emplace(*programs, *sites);
        if (model.form.has(Term::Repulsion) || model.form.has(Term::Dispersion) ||
            model.form.has(Term::ChargeTransfer))
            overlapTerms.emplace(*programs, *sites);
    }
    sites->setModel(model);
    MultipoleGrid* polarGrid = chooseGrid(Term::Polarization, true, Polarization::setsOf(model));
    polarization->setModel(model, polarGrid);
    const bool shared = polarGrid && polarGrid->serves(model.terms[Term::Multipole]);
    multipoleGrid = chooseGrid(Term::Multipole, !shared, 1);
    if (shared)
        multipoleGrid = polarGrid;
    if (overlapTerms)
        overlapTerms->setModel(model, chooseGrid(Term::Dispersion, true, 1));
}

void CommonPolarizableKernel::updateLists() {
    if (model.has(Term::VanDerWaals))
        vanDerWaals->update();
    if (usesSites() && sites->update()) {
        if (overlapTerms)
            overlapTerms->gather();
        if (model.has(Term::Polarization))
            polarization->gather();
    }
}

void CommonPolarizableKernel::computeSites(bool includeForces) {
    if (overlapTerms)
        overlapTerms->compute(sums);
    if (model.has(Term::Multipole)) {
        const double coulomb = model.options.coulombConstant;
        computeMultipoles(sites->pairs.list.numRows(), sites->pairs,
                          rangeOf(model, Term::Multipole), coulomb, sites->multipoles,
                          sites->totals(), sums);
        if (multipoleGrid)
            multipoleGrid->addEnergy(sites->multipoles, Term::Multipole, coulomb, sums);
    }
    if (includeForces)
        sites->applyTotals();
}

Result CommonPolarizableKernel::queueWork(const Request& request) {
    if (!ready)
        throw OpenMM::OpenMMException(std::string(model.form.forceName) +
                                      ": the last update of the parameters failed");
    const bool polarizable = model.has(Term::Polarization);
    updateLists();
    // Outside dynamics a list is often stale, and a look costs less than the work that it saves.
    if (!monitor.inStep()) {
        monitor.waitNow();
        if (!monitor.listsHeld())
            return {};
    }
    if (!(polarizable && model.isMutual()))
        monitor.sendEarly();
    sums.begin(request.energy);
    for (int term : {Term::Multipole, Term::Polarization})
        if (usesSites() && grids[term])
            grids[term]->setSources(sites->multipoles);
    if (polarizable && !polarization->compute(request, sums))
        return {};
    if (model.has(Term::VanDerWaals))
        vanDerWaals->compute(sums);
    if (usesSites())
        computeSites(request.forces);
    Result result{sums.finish(request), {}};
    if (request.inducedDipoles)
        result.inducedDipoles = {polarization->download(0), polarization->download(1)};
    return result;
}

} // namespace OpenMMDreiding::CommonPolarizable
