#include "device/DeviceStatus.h"

namespace OpenMMDreiding {

// As in common.cc.
enum { ListStale, ListExpiring, Problems, ProblemAtom, SolverState, SolverIterations, NumWords };

DeviceStatus::DeviceStatus(const Device& device)
    : device(device), words(device, DeviceArray::Int, "status") {
    words.zero(NumWords);
}

void DeviceStatus::read() {
    const std::vector<int> values = words.downloadInts();
    found.listStale |= values[ListStale] != 0;
    found.listExpiring |= values[ListExpiring] != 0;
    if (values[Problems] && found.problemAtom < 0)
        found.problemAtom = values[ProblemAtom];
    found.solver = Solver(values[SolverState]);
    found.iterations = values[SolverIterations];
    if (values[ListStale] || values[ListExpiring] || values[Problems])
        words.zero();
}

void DeviceStatus::throwProblem(const std::string& before, const std::string& after) const {
    if (found.problemAtom >= 0)
        throw OpenMM::OpenMMException(before + " " +
                                      std::to_string(device.cc.getAtomIndex()[found.problemAtom]) +
                                      " " + after);
}

} // namespace OpenMMDreiding
