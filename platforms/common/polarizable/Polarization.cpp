#include "polarizable/Polarization.h"

#include <algorithm>
#include <cmath>

namespace OpenMMDreiding::CommonPolarizable {

using OpenMM::Vec3;

/** Gives HISTORY_PARAMETERS. */
struct Polarization::HistoryArguments {
    const Polarization& p;
    int newest;
    void passTo(KernelArguments& arguments) const {
        arguments.add(p.sites.pairs.order.atoms(), p.device.cc.getAtomIndexArray(), p.history,
                      History::Depth, newest);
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
    fetchedStates.emplace(device, states);
}

void Polarization::setModel(const PolarizableModel& changed, MultipoleGrid* changedGrid) {
    model = &changed;
    grid = changedGrid;
    numSets = setsOf(changed);
    past = {};
    budget = {};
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
    sites.pairs.order.gather(atomPolarizabilities, 1, polarizabilities);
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

bool Polarization::compute(const Request& request, const DeviceSums& sums) {
    computePermanentFields(sites.pairs.list.numRows(), sites.pairs,
                           rangeOf(*model, Term::Polarization), sites.multipoles, numSets,
                           rowFields, tensors.size() > 0, packedLengths, packedEntries, tensors,
                           sites.status);
    if (grid)
        grid->addPermanentFields(rowFields);
    if (!model->isMutual())
        extrapolate(request.forces, sums);
    else if (!solveMutual(request, sums))
        return false;
    if (request.forces)
        addForces(dipoles, true, model->isMutual());
    return true;
}

Polarization::History Polarization::History::with(long long now) const {
    if (now == step)
        return {now, newest, std::max(known, 1)};
    return {now, (newest + 1) % Depth, std::min(knownAt(now) + 1, Depth)};
}

bool Polarization::solveMutual(const Request& request, const DeviceSums& sums) {
    const long long step = device.cc.getStepCount();
    // A second evaluation in one step starts from the first.
    const bool sameStep = step == past.step;
    const int known = sameStep ? std::min(past.known, 1) : past.knownAt(step);
    const History next = past.with(step);
    guessDipoles(numDipoles(), *this, HistoryArguments{*this, past.newest}, known);
    // A barostat's trial is the second evaluation in its step, and asks for the energy.
    const bool routine = monitor.inStep() && known > 0 && !(sameStep && request.energy);
    if (const std::optional<int> count = routine ? budget.take() : std::nullopt) {
        iterateOnTrust(std::min(*count, model->options.maxIterations), next);
    } else {
        const std::optional<int> needed = iterateAndWatch(sameStep ? 0 : budget.least());
        if (!needed)
            return false;
        if (!sameStep)
            budget.record(*needed);
        past = next;
    }
    finishDipoles(sites.count(), *this, HistoryArguments{*this, next.newest},
                  model->options.coulombConstant, sums);
    return true;
}

/** As the device has it, so that both agree on when to stop. */
double Polarization::squaredTolerance() const {
    const double square = std::pow(model->fieldTolerance, 2);
    return device.realSize() == sizeof(float) ? float(square) : square;
}

void Polarization::queueIteration(int iteration) {
    findDipoleFields(iteration == 0 ? dipoles : directions);
    if (iteration > 0)
        findChanges(numDipoles(), *this);
    updateResiduals(numDipoles(), *this, iteration, squaredTolerance());
    updateDirections(numDipoles(), *this, iteration, squaredTolerance());
}

Polarization::Progress Polarization::progress(int iteration) const {
    const int state = 4 * (iteration % 2);
    const double residual = fetchedStates->real(state + 3);
    return {int(fetchedStates->real(state + 2)), residual, residual < squaredTolerance()};
}

std::optional<int> Polarization::iterateAndWatch(int unwatched) {
    const int limit = model->options.maxIterations;
    for (int iteration = 0;; iteration++) {
        queueIteration(iteration);
        if (iteration < std::min(unwatched, limit))
            continue;
        fetchedStates->request();
        monitor.waitNow();
        if (!monitor.listsHeld())
            return std::nullopt;
        const Progress now = progress(iteration);
        if (now.converged)
            return now.iterations;
        if (!std::isfinite(now.squaredResidual) || iteration == limit)
            throwNotConverged(now);
    }
}

void Polarization::iterateOnTrust(int count, const History& next) {
    for (int iteration = 0; iteration <= count; iteration++)
        queueIteration(iteration);
    // Until it is known to be good, the solution that overwrites a place in the ring is left out.
    const bool sameStep = next.step == past.step;
    past.known = sameStep ? 0 : std::min(past.known, History::Depth - 1);
    monitor.attach(*fetchedStates, [this, count, next, sameStep] {
        const Progress last = progress(count);
        if (monitor.listsHeld() && last.converged) {
            past = next;
            if (!sameStep)
                budget.record(last.iterations);
        } else if (monitor.listsHeld()) {
            budget.fellShort(count);
            monitor.repeat();
        }
        return 0.0;
    });
    monitor.sendEarly();
}

void Polarization::throwNotConverged(const Progress& last) {
    past.known = 0;
    monitor.throwProblem(); // the first cause, if there is one
    std::vector<double> errors(sites.count());
    for (int set = 0; set < numSets; set++) {
        const std::vector<Vec3> residual = download(residuals, set);
        for (size_t i = 0; i < errors.size(); i++)
            errors[i] += residual[i].dot(residual[i]);
    }
    throwDipolesNotConverged(*model, last.iterations, std::sqrt(last.squaredResidual),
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
    const std::vector<int> atoms = sites.pairs.order.atoms().downloadInts();
    std::vector<Vec3> result(atoms.size());
    for (size_t site = 0; site < atoms.size(); site++) {
        const double* v = &values[4 * (std::min(set, numSets - 1) * atoms.size() + site)];
        result[device.cc.getAtomIndex()[atoms[site]]] = Vec3(v[0], v[1], v[2]);
    }
    return result;
}

} // namespace OpenMMDreiding::CommonPolarizable
