#pragma once

#include "LineFft.h"
#include "parallel/Team.h"
#include "simd/Aligned.h"
#include <array>

namespace OpenMMDreiding {

/**
 * Convolves a real periodic grid with an even kernel: a real-to-complex FFT, a product, and the way
 * back. Lanes hold neighbouring lines, so every butterfly uses the whole vector.
 *
 * Point (x, y, z) of a grid is at x planeStride() + y rowStride() + z. Each row has `margin` more
 * floats after its last point, so that a spline needs no wrapping along z: apply() adds the margin
 * to the start of the row beforehand, and fills it with the start of the row afterwards.
 */
class Convolution {
public:
    static constexpr int margin = 12;

    Convolution(Team& team, const std::array<int, 3>& size);

    const std::array<int, 3>& size() const { return points; }
    int rowStride() const { return row; }
    size_t planeStride() const { return plane; }
    AlignedVector<float> newGrid() const { return AlignedVector<float>(plane * points[0]); }
    AlignedVector<float> newKernel() const {
        return AlignedVector<float>(size_t(planeCount) * paddedY * points[2]);
    }

    /**
     * Fills this thread's part of a kernel, the part that it alone reads, with value(kx, ky, kz).
     * The arguments are indices from 0 to size - 1: kx and kz are ints and ky is a simd::Int.
     */
    template <class Value> void fillKernel(int thread, float* kernel, Value value) const {
        const Range planes = team.share(thread, planeCount);
        kernel += size_t(planes.begin) * paddedY * points[2];
        for (int kx = planes.begin; kx < planes.end; kx++)
            for (int y = 0; y < paddedY; y += simd::width) {
                const simd::Int lanes = y + simd::laneIndex(), ky = lanes & (lanes < points[1]);
                for (int kz = 0; kz < points[2]; kz++, kernel += simd::width)
                    keep(simd::Mask::first(points[1] - y), value(kx, ky, kz)).store(kernel);
            }
    }

    /**
     * Replaces the grid with sum over k of kernel(k) F(k) exp(i k r), where F is its unnormalized
     * transform. All threads call this together, and it begins and ends with a barrier. Returns
     * this thread's part of the sum over k of kernel(k) |F(k)|^2.
     */
    double apply(int thread, float* grid, const float* kernel);

private:
    struct Workspace {
        AlignedVector<ComplexLanes> line, scratch, plane;
    };

    void forwardAlongX(Range rows, float* grid, Workspace& work);
    double convolvePlane(int kx, const float* kernel, Workspace& work);
    void backwardAlongX(Range rows, float* grid, Workspace& work);

    Team& team;
    std::array<int, 3> points;
    int planeCount, paddedY, vectorsPerRow, row;
    size_t plane, spectrumStride;
    LineFft alongX, alongY, alongZ;
    /** By kx, y and vector of z, for kx up to half the size. */
    AlignedVector<ComplexLanes> spectrum;
    PerThread<Workspace> workspaces;
};

} // namespace OpenMMDreiding
