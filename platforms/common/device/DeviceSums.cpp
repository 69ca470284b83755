#include "device/DeviceSums.h"

namespace OpenMMDreiding {
namespace {

const DeviceProgram program("sums", {"sums.cc"}, {});

/** The host adds this many parts of each sum, in double precision. */
constexpr int numParts = 512;

} // namespace

DeviceSums::DeviceSums(const Device& device, int numSums)
    : numSums(numSums), stride(device.maxThreads()),
      perThread(device, DeviceArray::Mixed, "perThreadSums"),
      folded(device, DeviceArray::Mixed, "foldedSums"),
      foldSums(device, device.compile(program), "foldSums") {
    perThread.resize(size_t(numSums) * stride);
    folded.resize(numSums * numParts);
}

void DeviceSums::begin(bool wanted) {
    this->wanted = wanted;
    if (wanted)
        perThread.zero();
}

TermEnergies DeviceSums::finish() {
    TermEnergies totals{};
    if (wanted) {
        foldSums(numSums * numParts, perThread, stride, numSums, numParts, folded);
        const std::vector<double> parts = folded.downloadReals();
        for (size_t i = 0; i < parts.size(); i++)
            totals[i / numParts] += parts[i];
    }
    return totals;
}

} // namespace OpenMMDreiding
