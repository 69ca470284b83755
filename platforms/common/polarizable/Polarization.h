#pragma once

#include "polarizable/IterationBudget.h"
#include "polarizable/MultipoleGrid.h"

namespace OpenMMDreiding::CommonPolarizable {

/** The induced dipoles, with their energy and forces. */
class Polarization {
public:
    Polarization(Programs& programs, MultipoleSites& sites);

    /** The extrapolated forces pair up two different sets even where uind equals uinp. */
    static int setsOf(const PolarizableModel& model) {
        return model.singleDipoleSet && model.orderWeights.size() < 2 ? 1 : 2;
    }

    /** The model and the grid, which is null without PME, must outlive their use here. */
    void setModel(const PolarizableModel& model, MultipoleGrid* grid);

    /** Call when the sites have been sorted anew. */
    void gather();

    /**
     * The grid must hold the permanent multipoles. Throws if the dipoles do not converge. Returns
     * false, with nothing added, if the mutual solver learns that a list did not hold.
     */
    bool compute(const Request& request, const DeviceSums& sums);

    /** One set of dipoles, in the System's order. */
    std::vector<OpenMM::Vec3> download(int set) const { return download(dipoles, set); }

    /** Gives SOLVER_PARAMETERS. */
    void passTo(KernelArguments& arguments) const;

private:
    /** Which earlier dipoles predict the next. It only saves iterations, so it may be wrong. */
    struct History {
        static constexpr int Depth = 6;
        long long step = 0;
        int newest = 0, known = 0;

        /** How many of them count at a step. */
        int knownAt(long long now) const { return now == step || now == step + 1 ? known : 0; }
        /** With the solution at a step. A second one in the same step takes the first's place. */
        History with(long long now) const;
    };
    struct HistoryArguments;

    /** What the device says of an iteration. */
    struct Progress {
        int iterations;
        double squaredResidual;
        bool converged;
    };

    void findDipoleFields(const DeviceArray& sources);
    void addForces(const DeviceArray& sources, bool withPermanent, bool withMutual);
    bool solveMutual(const Request& request, const DeviceSums& sums);
    void queueIteration(int iteration);
    /** Returns the iterations that counted, or nothing if a list did not hold. */
    std::optional<int> iterateAndWatch(int unwatched);
    /** Queues this many iterations, and has the evaluation repeated unless they converge. */
    void iterateOnTrust(int count, const History& next);
    Progress progress(int iteration) const;
    double squaredTolerance() const;
    [[noreturn]] void throwNotConverged(const Progress& last);
    void extrapolate(bool includeForces, const DeviceSums& sums);
    std::vector<OpenMM::Vec3> download(const DeviceArray& vectors, int set) const;
    int numDipoles() const { return numSets * sites.count(); }

    const Device& device;
    MultipoleSites& sites;
    Monitor& monitor = sites.status.monitor;
    const PolarizableModel* model = nullptr;
    MultipoleGrid* grid = nullptr;
    int numSets = 1;
    History past;
    IterationBudget budget;

    DeviceArray atomPolarizabilities{device, DeviceArray::Real, "atomPolarizabilities"};
    DeviceArray polarizabilities{device, DeviceArray::Real, "polarizabilities"};
    DeviceArray packedLengths{device, DeviceArray::Int, "packedLengths"};
    DeviceArray packedEntries{device, DeviceArray::Int, "packedEntries"};
    DeviceArray tensors{device, DeviceArray::Real, "tensors"};
    DeviceArray rowFields{device, DeviceArray::Real, "rowFields"};
    DeviceArray permanentFields{device, DeviceArray::Real, "permanentFields"};
    DeviceArray dipoles{device, DeviceArray::Real, "dipoles"};
    DeviceArray residuals{device, DeviceArray::Real, "residuals"};
    DeviceArray directions{device, DeviceArray::Real, "directions"};
    DeviceArray changes{device, DeviceArray::Real, "changes"};
    DeviceArray groupSums{device, DeviceArray::Real, "groupSums"};
    DeviceArray states{device, DeviceArray::Real, "solverStates"};
    DeviceArray history{device, DeviceArray::Real, "dipoleHistory"};
    DeviceArray orders{device, DeviceArray::Real, "dipoleOrders"};
    DeviceArray orderWeights{device, DeviceArray::Real, "orderWeights"};
    std::optional<Readback> fetchedStates;
    DeviceKernel computePermanentFields, computeDipoleFields, computeForces, guessDipoles,
        updateResiduals, updateDirections, findChanges, finishDipoles, induceOrder, sumOrders;
};

} // namespace OpenMMDreiding::CommonPolarizable
