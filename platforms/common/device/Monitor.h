#pragma once

#include "device/DeviceKernel.h"
#include "device/Readback.h"
#include <functional>
#include <optional>

namespace OpenMMDreiding {

/**
 * Carries what the kernels of all our forces have flagged to the host, with one wait for each
 * evaluation of a Context.
 *
 * Forces queue their work on trust: that the lists still hold, and that a solver's iterations will
 * do. Once all is queued, the host waits for a *report*, and has OpenMM repeat the evaluation if
 * the trust was misplaced. In steady dynamics the report is sent ahead of the long kernels, so the
 * device is still busy when the host wakes; what those kernels flag then comes with the next
 * step's. In any other evaluation it is sent last.
 */
class Monitor {
public:
    /** How a force words an exception about a particle whose result is no number. */
    struct Reporter {
        std::string forceName, problem;
    };

    explicit Monitor(const Device& device);

    /** Returns the index for addArguments(). */
    int addReporter(Reporter reporter);
    /** Gives STATUS_PARAMETERS. */
    void addArguments(KernelArguments& arguments, int reporter) const;

    /** The integrator starts a step. */
    void beginStep() { stepInProgress = device.cc.getStepCount(); }
    bool inStep() const { return stepInProgress == device.cc.getStepCount(); }

    /** Before and after all forces of an evaluation. The second returns the energy that was due. */
    void beginEvaluation(bool includeEnergy);
    double endEvaluation(bool includeForces, bool includeEnergy);

    /** Call after queueing a kernel whose flags this evaluation must see. */
    void expectFlags() { unsent = true; }
    /** Sends an array with the report. Once it has arrived, `use` runs and returns an energy. */
    void attach(const Readback& readback, std::function<double()> use);
    /** Call before the long kernels. */
    void sendEarly();

    /** Waits for a report on all that is queued. This stalls the device. */
    void waitNow();
    /** Whether every list was whole, by the last report. If not, the evaluation is repeated. */
    bool listsHeld() const;
    /** Throws if that report has a result that is no number. */
    void throwProblem() const;

    /** Discards this evaluation. */
    void repeat();
    /** Makes the next evaluation wait for all its flags, as after new parameters. */
    void distrust() { doubtful = true; }
    /** Makes every list search again. */
    void expireLists() { listEpoch++; }

    /** Counts of evaluations, of calls of expireLists(), and of lists that outgrew their room. */
    long long evaluation = 0, listEpoch = 0, timesFull = 0;
    /** Set by a list, which sends a report in each step that uses it. */
    bool hasLists = false;
    const Device& device;

private:
    void send();
    void wait();
    bool takeCount(int word, int& seen) const;
    void clearFlags();
    std::string describe(int record) const;
    std::string describeOverflow() const;
    void capForces();

    std::vector<Reporter> reporters;
    DeviceArray words;
    std::optional<Readback> report;
    OpenMM::ComputeEvent arrival;
    std::vector<std::function<double()>> uses;
    std::optional<long long> stepInProgress;
    bool early = false, unsent = false, awaited = false, finished = true, doubtful = true;
    int seenExpiring = 0, seenLarge = 0;
    /** Set if the last evaluation's forces were capped. */
    struct Capped {
        long long step;
        double time;
        std::string message;
    };
    std::optional<Capped> capped;
    bool warned = false;
};

/** One force's access to the Monitor. Passed to a kernel, this gives STATUS_PARAMETERS. */
struct DeviceStatus {
    Monitor& monitor;
    int reporter = 0;

    void passTo(KernelArguments& arguments) const { monitor.addArguments(arguments, reporter); }
};

/** OpenMM's fixed-point force buffer, as a kernel's FORCE_PARAMETERS. */
struct ForceBuffer {
    const DeviceStatus& status;

    void passTo(KernelArguments& arguments) const {
        OpenMM::ComputeContext& cc = status.monitor.device.cc;
        arguments.add(cc.getLongForceBuffer(), cc.getPaddedNumAtoms(), status);
    }
};

} // namespace OpenMMDreiding
