#include "device/PmeGrid.h"
#include <limits>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

int checkedDepth(const std::array<int, 3>& shape, int numChannels) {
    // OpenMM counts the bytes that it clears in an int. And on HIP it gives VkFFT half of a complex
    // grid's size, so that one of 4 GiB would be addressed with too few bits.
    const int maxPoints = std::numeric_limits<int>::max() / (numChannels * sizeof(long long));
    if (double(shape[0]) * shape[1] * shape[2] > maxPoints)
        throw OpenMMException("A PME grid of more than " + std::to_string(maxPoints) +
                              " points is too large for a device");
    return numChannels == 1 ? shape[2] / 2 + 1 : shape[2];
}

} // namespace

PmeGrid::PmeGrid(const Device& device, DeviceKernel convertGrid, const std::array<int, 3>& shape,
                 int numChannels)
    : depth(checkedDepth(shape, numChannels)), numWaves(shape[0] * shape[1] * depth),
      sources(device, DeviceArray::Long, "pmeSources"),
      values(device, DeviceArray::Real, "pmeValues"),
      spectrum(device, DeviceArray::Real, "pmeSpectrum"), device(device),
      convertGrid(std::move(convertGrid)) {
    const size_t numPoints = size_t(shape[0]) * shape[1] * shape[2];
    sources.zero(numChannels * numPoints);
    // OpenMM's transform may use either array as complex workspace.
    values.resize(2 * numPoints);
    spectrum.resize(2 * numPoints);
    fft = device.cc.createFFT(shape[0], shape[1], shape[2], numChannels == 1);
}

PmeGrid::~PmeGrid() {
    const ContextSelector selector(device.cc);
    fft.reset();
}

void PmeGrid::forward() {
    const int numValues = sources.size();
    convertGrid(numValues, numValues, sources, values);
    fft->execFFT(values.raw(), spectrum.raw(), true);
}

} // namespace OpenMMDreiding
