#include "MultipoleTerms.h"
#include "PairTerms.h"
#include <algorithm>

namespace OpenMMDreiding::CpuPolarizable {
namespace {

constexpr int allTerms[] = {Term::Repulsion, Term::Dispersion, Term::Multipole, Term::Polarization,
                            Term::ChargeTransfer};

/** The first item that suits, or else a new one. */
template <class Item, class Suits, class... Arguments>
Item& findOrAdd(std::list<Item>& items, Suits suits, Arguments&... arguments) {
    const auto found = std::find_if(items.begin(), items.end(), suits);
    return found != items.end() ? *found : items.emplace_back(arguments...);
}

} // namespace

double MultipoleTerms::range(const PolarizableModel& model) {
    double longest = 0;
    for (int term : allTerms)
        longest = std::max(longest, model.has(term) ? model.terms[term].cutoff : 0);
    return longest;
}

MultipoleTerms::MultipoleTerms(Team& team, const PolarizableModel& model)
    : model(model), sites(team, model, range(model)), frames(sites),
      penetration(model, sites.slaterKinds, Term::Multipole),
      overlap(model, sites.slaterKinds, Term::Repulsion),
      dispersionScreening(model, sites.slaterKinds, Term::Dispersion) {
    for (int term : allTerms) {
        const PolarizableTermOptions& options = model.terms[term];
        if (!model.has(term))
            continue;
        rows[term] = &findOrAdd(
            allRows, [&](const PairRows& r) { return r.cutoff == options.cutoff; }, sites,
            options.cutoff);
        if (!model.usesPme(term))
            continue;
        SplineGrid& grid = findOrAdd(
            allGrids, [&](const SplineGrid& g) { return g.suits(options); }, sites, options);
        sums[term] = &findOrAdd(
            allSums, [&](const EwaldSum& s) { return s.suits(term); }, sites, grid, term);
    }
    if (model.has(Term::Polarization))
        polarization.emplace(sites, *rows[Term::Polarization], penetration,
                             sums[Term::Polarization]);
}

void MultipoleTerms::compute(int thread, const OpenMM::Vec3* positions, const Box& box,
                             OpenMM::Vec3* forces, TermEnergies& energies) {
    frames.placeMultipoles(thread, positions, box);
    for (SplineGrid& grid : allGrids)
        grid.place(thread, positions, box);
    for (EwaldSum& sum : allSums)
        sum.update(thread, box);
    if (EwaldSum* sum = sums[Term::Multipole])
        energies[Term::Multipole] += sum->addMultipoleTerm(thread);
    if (EwaldSum* sum = sums[Term::Dispersion])
        energies[Term::Dispersion] += sum->addDispersionTerm(thread);

    for (PairRows& list : allRows)
        list.build(thread, box);
    if (const PairRows* list = rows[Term::Multipole])
        energies[Term::Multipole] += multipolePairs(thread, sites, *list, penetration);
    if (const PairRows* list = rows[Term::Repulsion])
        energies[Term::Repulsion] += repulsionPairs(thread, sites, *list, overlap);
    if (const PairRows* list = rows[Term::Dispersion])
        energies[Term::Dispersion] += dispersionPairs(thread, sites, *list, dispersionScreening);
    if (const PairRows* list = rows[Term::ChargeTransfer])
        energies[Term::ChargeTransfer] += chargeTransferPairs(thread, sites, *list);
    if (polarization)
        energies[Term::Polarization] += polarization->compute(thread, forces != nullptr);
    frames.addForces(thread, forces);
}

} // namespace OpenMMDreiding::CpuPolarizable
