#include "polarizable/Polarization.h"

#include <algorithm>
#include <cmath>

namespace OpenMMDreiding::CommonPolarizable {

using OpenMM::Vec3;

/** Gives HISTORY_PARAMETERS. */
struct Polarization::HistoryArguments {
    const Polarization& p;
    void passTo(KernelArguments& arguments) const {
        arguments.add(p.sites.pairs.list.atoms(), p.device.cc.getAtomIndexArray(), p.history,
                      History::Depth, p.past.newest);
    }
};

Polarization::Polarization(Programs& programs, MultipoleSites& sites)
    : device(programs.device), sites(sites),
      computePermanentFields(programs.kernel(Programs::Electrostatics, "computePermanentFields")),
      computeDipoleFields(programs.kernel(Programs::Electrostatics, "computeDipoleFields")),
      computeForces(programs.kernel(Programs::Electrostatics, "computePolarizationForces")),
      guessDipoles(programs.kernel(Programs::Solver, "guessDipoles")),
      updateResiduals(programs.kernel(Programs::Solver, "updateResiduals")),
      updateDirections(programs.kernel(Programs::Solver, "updateDirections")),
      findChanges(programs.kernel(Programs::Solver, "findChanges")),
      finishDipoles(programs.kernel(Programs::Solver, "finishDipoles")),
      induceOrder(programs.kernel(Programs::Solver, "induceOrder")),
      sumOrders(programs.kernel(Programs::Solver, "sumOrders")) {
    states.zero(2 * 4);
}

void Polarization::setModel(const PolarizableModel& changed, MultipoleGrid* changedGrid) {
    model = &changed;
    grid = changedGrid;
    numSets = setsOf(changed);
    past = {};
    std::vector<double> values;
    for (const PolarizableParticle& p : model->particles)
        values.push_back(p.polarizability);
    atomPolarizabilities.upload(values);
    orderWeights.upload(model->orderWeights);

    const size_t numRows = sites.pairs.list.numRows(), vectors = 4 * size_t(numDipoles());
    packedLengths.resize(numRows);
    rowFields.resize(4 * numSets * numRows);
    for (DeviceArray* array : {&permanentFields, &dipoles, &residuals, &directions, &changes})
        array->resize(vectors);
    groupSums.zero(2 * 4 * device.cc.getNumThreadBlocks());
    history.resize(model->isMutual() ? History::Depth * vectors : 0);
    orders.resize(model->orderWeights.size() * vectors);
}

void Polarization::gather() {
    sites.pairs.list.gather(atomPolarizabilities, 1, polarizabilities);
    packedEntries.resize(model->orderWeights.size() == 1 ? 0 : sites.pairs.list.numSlots());
    tensors.resize(2 * packedEntries.size());
}

void Polarization::passTo(KernelArguments& arguments) const {
    arguments.add(sites.count(), numSets, sites.pairs.rowsPerSite(), polarizabilities, rowFields,
                  permanentFields, dipoles, residuals, directions, changes, groupSums,
                  device.cc.getNumThreadBlocks(), states);
}

void Polarization::findDipoleFields(const DeviceArray& sources) {
    const NeighborList& list = sites.pairs.list;
    computeDipoleFields(list.numRows(), list, packedLengths, packedEntries, tensors, sites.count(),
                        numSets, sources, rowFields);
    if (grid)
        grid->addDipoleFields(sources, rowFields);
}

void Polarization::addForces(const DeviceArray& sources, bool withPermanent, bool withMutual) {
    const double coulomb = model->options.coulombConstant;
    computeForces(sites.pairs.list.numRows(), sites.pairs, rangeOf(*model, Term::Polarization),
                  coulomb, sites.multipoles, numSets, sources, withPermanent, withMutual,
                  sites.totals());
    if (grid)
        grid->addPolarizationForces(sources, coulomb, withPermanent, withMutual);
}

bool Polarization::compute(long long step, bool includeForces, const DeviceSums& sums) {
    computePermanentFields(sites.pairs.list.numRows(), sites.pairs,
                           rangeOf(*model, Term::Polarization), sites.multipoles, numSets,
                           rowFields, tensors.size() > 0, packedLengths, packedEntries, tensors,
                           sites.status);
    if (grid)
        grid->addPermanentFields(rowFields);
    if (!model->isMutual())
        extrapolate(includeForces, sums);
    else if (!solveMutual(step, sums))
        return false;
    if (includeForces)
        addForces(dipoles, true, model->isMutual());
    return true;
}

bool Polarization::solveMutual(long long step, const DeviceSums& sums) {
    // A second evaluation in one step starts from the first, and takes its place.
    const bool sameStep = step == past.step;
    const int known = sameStep || step == past.step + 1 ? past.known : 0;
    guessDipoles(numDipoles(), *this, HistoryArguments{*this},
                 sameStep ? std::min(known, 1) : known);
    if (!iterate())
        return false;
    if (!sameStep)
        past.newest = (past.newest + 1) % History::Depth;
    past.known = sameStep ? std::max(known, 1) : std::min(known + 1, History::Depth);
    past.step = step;
    finishDipoles(sites.count(), *this, HistoryArguments{*this}, model->options.coulombConstant,
                  sums);
    return true;
}

bool Polarization::iterate() {
    const double squaredTolerance = std::pow(model->fieldTolerance, 2);
    const int count = numDipoles(), limit = model->options.maxIterations;
    const DeviceStatus::Findings& found = sites.status.found;
    // Waiting for the device is dear, so the iterations that recent steps needed are run unchecked.
    const int unchecked = std::min({recentIterations[0], recentIterations[1], limit});
    findDipoleFields(dipoles);
    for (int iteration = 0;; iteration++) {
        updateResiduals(count, *this, iteration, squaredTolerance);
        updateDirections(count, *this, iteration, squaredTolerance, sites.status);
        if (iteration >= unchecked) {
            sites.status.read();
            if (found.listStale)
                return false;
            if (found.solver == DeviceStatus::Converged) {
                recentIterations = {found.iterations, recentIterations[0]};
                return true;
            }
            if (found.solver == DeviceStatus::Diverged || iteration == limit) {
                past.known = 0;
                throwNotConverged(iteration);
            }
        }
        findDipoleFields(directions);
        findChanges(count, *this);
    }
}

void Polarization::throwNotConverged(int iteration) const {
    std::vector<double> errors(sites.count());
    for (int set = 0; set < numSets; set++) {
        const std::vector<Vec3> residual = download(residuals, set);
        for (size_t i = 0; i < errors.size(); i++)
            errors[i] += residual[i].dot(residual[i]);
    }
    const double squaredResidual = states.downloadReals()[4 * (iteration % 2) + 3];
    throwDipolesNotConverged(*model, sites.status.found.iterations, std::sqrt(squaredResidual),
                             std::max_element(errors.begin(), errors.end()) - errors.begin());
}

void Polarization::extrapolate(bool includeForces, const DeviceSums& sums) {
    const int numOrders = model->orderWeights.size();
    for (int order = 0; order < numOrders; order++) {
        if (order > 0)
            findDipoleFields(directions);
        induceOrder(numDipoles(), *this, order, orders);
    }
    for (int shift = 0; shift < (includeForces ? numOrders : 1); shift++) {
        sumOrders(numDipoles(), *this, orders, orderWeights, numOrders, shift,
                  model->options.coulombConstant, sums);
        if (shift > 0)
            addForces(directions, false, true);
    }
}

std::vector<Vec3> Polarization::download(const DeviceArray& vectors, int set) const {
    const std::vector<double> values = vectors.downloadReals();
    const std::vector<int> atoms = sites.pairs.list.atoms().downloadInts();
    std::vector<Vec3> result(atoms.size());
    for (size_t site = 0; site < atoms.size(); site++) {
        const double* v = &values[4 * (std::min(set, numSets - 1) * atoms.size() + site)];
        result[device.cc.getAtomIndex()[atoms[site]]] = Vec3(v[0], v[1], v[2]);
    }
    return result;
}

} // namespace OpenMMDreiding::CommonPolarizable
