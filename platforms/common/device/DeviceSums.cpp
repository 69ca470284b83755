#include "device/DeviceSums.h"
#include <numeric>

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("sums", {"sums.cc"}, {});

/** The host adds this many parts of each sum, in double precision. */
constexpr int numParts = 512;

} // namespace

DeviceSums::DeviceSums(Monitor& monitor, int numSums)
    : monitor(monitor), numSums(numSums), stride(monitor.device.maxThreads()),
      perThread(monitor.device, DeviceArray::Mixed, "perThreadSums"),
      folded(monitor.device, DeviceArray::Mixed, "foldedSums"),
      foldSums(monitor.device, monitor.device.compile(program), "foldSums") {
    perThread.resize(size_t(numSums) * stride);
    folded.resize(numSums * numParts);
    fetched.emplace(monitor.device, folded);
}

void DeviceSums::begin(bool wanted) {
    this->wanted = wanted;
    if (wanted)
        perThread.zero();
}

TermEnergies DeviceSums::finish(const Request& request) {
    if (!wanted)
        return {};
    foldSums(numSums * numParts, perThread, stride, numSums, numParts, folded);
    if (request.termEnergies) {
        fetched->request();
        monitor.waitNow();
        return totals();
    }
    monitor.attach(*fetched, [this] {
        const TermEnergies terms = totals();
        return std::accumulate(terms.begin(), terms.end(), 0.0);
    });
    return {};
}

TermEnergies DeviceSums::totals() const {
    TermEnergies sums{};
    for (int i = 0; i < numSums * numParts; i++)
        sums[i / numParts] += fetched->real(i);
    return sums;
}

} // namespace OpenMMDreiding
