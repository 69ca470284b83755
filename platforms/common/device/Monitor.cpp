#include "device/Monitor.h"
#include "openmm/System.h"
#include "openmm/internal/ContextImpl.h"
#include <iostream>
#include <utility>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

// As in status.cc.
enum { Count, Atom, Origin, RecordSize };
enum { ListStale, ListFull, BadPosition, ListExpiring, LargeForces, Problem };
constexpr int Overflow = Problem + RecordSize, NumWords = Overflow + RecordSize;

/** 1.5 * 2^30 kJ/mol/nm in fixed point. Above 2^30, OpenMM's minimizer turns to the CPU. */
constexpr long long cappedForce = 3LL << 61;

constexpr const char* advice = ". Particles are probably too close: minimize the energy first";

} // namespace

Monitor::Monitor(const Device& device) : device(device), words(device, DeviceArray::Int, "status") {
    words.zero(NumWords);
    report.emplace(device, words);
    arrival = device.cc.createEvent();
}

int Monitor::addReporter(Reporter reporter) {
    reporters.push_back(std::move(reporter));
    return reporters.size() - 1;
}

/** An origin is a reporter, and whether its flags arrive only with the next evaluation's. */
void Monitor::addArguments(KernelArguments& arguments, int reporter) const {
    arguments.add(words, 2 * reporter + early);
}

void Monitor::beginEvaluation(bool includeEnergy) {
    if (!std::exchange(finished, false)) { // An exception ended the last one.
        clearFlags();
        expireLists();
        distrust();
    }
    evaluation++;
    uses.clear();
    unsent = awaited = false;
    early = inStep() && !includeEnergy && !doubtful;
    const std::optional<Capped> last = std::exchange(capped, {});
    if (last && last->step + 1 == device.cc.getStepCount() && last->time != device.cc.getTime())
        throw OpenMMException(last->message); // An integrator has used those forces.
    if (early && !hasLists)
        send();
}

void Monitor::attach(const Readback& readback, std::function<double()> use) {
    readback.request();
    uses.push_back(std::move(use));
    expectFlags();
}

void Monitor::sendEarly() {
    if (early && unsent)
        send();
}

void Monitor::send() {
    report->request();
    arrival->enqueue();
    unsent = false;
    awaited = true;
}

void Monitor::wait() {
    arrival->wait();
    awaited = false;
}

void Monitor::waitNow() {
    send();
    wait();
    expectFlags();
}

bool Monitor::listsHeld() const {
    return !report->integer(ListStale) && !report->integer(ListFull) &&
           !report->integer(BadPosition);
}

void Monitor::repeat() {
    device.cc.setForcesValid(false);
}

double Monitor::endEvaluation(bool includeForces, bool includeEnergy) {
    if (unsent || !early)
        send();
    if (!awaited) {
        finished = true;
        return 0;
    }
    wait();
    // The integrator has already used what an early evaluation computed, so nothing can mend it.
    const auto flaggedEarly = [&](int record) {
        return report->integer(record + Count) && report->integer(record + Origin) % 2;
    };
    if (flaggedEarly(Problem))
        throwProblem();
    if (flaggedEarly(Overflow))
        throw OpenMMException(describeOverflow() + advice);
    if (report->integer(BadPosition))
        throw OpenMMException("A particle coordinate is NaN, infinite or absurdly large");

    double energy = 0;
    for (const auto& use : uses)
        energy += use();
    if (takeCount(ListExpiring, seenExpiring) || report->integer(ListStale))
        expireLists();
    timesFull += report->integer(ListFull) != 0;
    doubtful = takeCount(LargeForces, seenLarge);
    if (!listsHeld())
        repeat();
    if (!device.cc.getForcesValid()) {
        distrust();
        clearFlags();
    } else if (report->integer(Problem + Count)) {
        throwProblem();
    } else if (report->integer(Overflow + Count)) {
        // A minimizer asks for both, as does a State of the energy alone with some integrators.
        if (includeForces && !includeEnergy)
            throw OpenMMException(describeOverflow() + advice);
        if (includeForces)
            capForces();
        clearFlags();
    }
    finished = true;
    return energy;
}

/** These counts are not cleared when they are read, since kernels may be adding to them. */
bool Monitor::takeCount(int word, int& seen) const {
    return std::exchange(seen, report->integer(word)) != report->integer(word);
}

void Monitor::clearFlags() {
    words.zero();
    seenExpiring = seenLarge = 0;
}

std::string Monitor::describe(int record) const {
    return reporters[report->integer(record + Origin) / 2].forceName + ": particle " +
           std::to_string(device.cc.getAtomIndex()[report->integer(record + Atom)]);
}

void Monitor::throwProblem() const {
    if (report->integer(Problem + Count))
        throw OpenMMException(describe(Problem) + " " +
                              reporters[report->integer(Problem + Origin) / 2].problem);
}

std::string Monitor::describeOverflow() const {
    return describe(Overflow) + " has a force beyond 1e9 kJ/mol/nm, which overflows the device's "
                                "force buffer";
}

/** Fixed point has no NaN, so every force becomes the same absurd number. */
void Monitor::capForces() {
    ComputeContext& cc = device.cc;
    const System& system = cc.getContextImpl()->getSystem();
    std::vector<long long> forces(cc.getLongForceBuffer().getSize());
    for (int atom = 0; atom < cc.getNumAtoms(); atom++)
        for (int axis = 0; axis < 3; axis++)
            if (!system.isVirtualSite(cc.getAtomIndex()[atom]))
                forces[axis * cc.getPaddedNumAtoms() + atom] = cappedForce;
    cc.getLongForceBuffer().upload(forces);
    capped = {cc.getStepCount(), cc.getTime(), describeOverflow() + advice};
    if (!std::exchange(warned, true))
        std::cerr
            << "Warning: " << describeOverflow()
            << ". The potential energy is still right, and minimization uses the CPU for now. "
               "The forces and the kinetic energy that getState returns are not right.\n";
}

} // namespace OpenMMDreiding
