#pragma once

#include "device/DeviceArray.h"
#include "device/DeviceKernel.h"
#include <array>

namespace OpenMMDreiding {

/** A grid onto which kernels spread sources in fixed point, and its Fourier transforms. */
class PmeGrid {
public:
    /**
     * @param convertGrid  that kernel, from a program with kernels/fixedGrid.cc
     * @param numChannels  1 for a real grid, whose spectrum has half the waves along z, or 2
     */
    PmeGrid(const Device& device, DeviceKernel convertGrid, const std::array<int, 3>& shape,
            int numChannels);
    ~PmeGrid();

    /** Transforms the sources into the spectrum, and clears them. */
    void forward();
    /** Transforms the spectrum into the values. */
    void backward() { fft->execFFT(spectrum.raw(), values.raw(), false); }

    const int depth; ///< the waves along z
    const int numWaves;
    DeviceArray sources, values, spectrum;

private:
    const Device& device;
    DeviceKernel convertGrid;
    OpenMM::FFT3D fft;
};

} // namespace OpenMMDreiding
