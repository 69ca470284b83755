#include "Convolution.h"
#include "simd/Transpose.h"
#include <algorithm>

using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding {

Convolution::Convolution(Team& team, const std::array<int, 3>& size)
    : team(team), points(size), planeCount(size[0] / 2 + 1), paddedY(roundUp(size[1])),
      vectorsPerRow(roundUp(size[2]) / width),
      // The margin is read in whole vectors, from the row's last point on.
      row(roundUp(size[2] + roundUp(margin))),
      // An odd number of cache lines keeps the planes in different cache sets.
      plane(size_t(roundUp(row * size[1], 16) | 16)), spectrumStride(size[1] * vectorsPerRow | 1),
      alongX(size[0]), alongY(size[1]), alongZ(size[2]), spectrum(spectrumStride * planeCount),
      workspaces(team) {
    const int longest = roundUp(*std::max_element(size.begin(), size.end()));
    for (int thread = 0; thread < team.size(); thread++) {
        workspaces[thread].line.resize(longest);
        workspaces[thread].scratch.resize(longest);
        workspaces[thread].plane.resize(size_t(paddedY) * vectorsPerRow);
    }
}

double Convolution::apply(int thread, float* grid, const float* kernel) {
    Workspace& work = workspaces[thread];
    const Range rows = team.share(thread, points[1], 2), planes = team.share(thread, planeCount);
    team.barrier();
    forwardAlongX(rows, grid, work);
    team.barrier();
    double total = 0;
    for (int kx = planes.begin; kx < planes.end; kx++) {
        const int copies = kx == 0 || 2 * kx == points[0] ? 1 : 2;
        total += copies * convolvePlane(kx, kernel + size_t(kx) * paddedY * points[2], work);
    }
    team.barrier();
    backwardAlongX(rows, grid, work);
    team.barrier();
    return total;
}

// Two real lines, at y and y + 1, go through one complex transform as its two parts. The last of an
// odd number of rows is paired with itself.
void Convolution::forwardAlongX(Range rows, float* grid, Workspace& work) {
    const int nx = points[0], nz = points[2];
    for (int y = rows.begin; y < rows.end; y += 2) {
        const int partner = std::min(y + 1, rows.end - 1);
        if (nz < margin)
            for (int x = 0; x < nx; x++)
                for (int folded = y; folded <= partner; folded++) {
                    float* values = grid + x * plane + folded * row;
                    for (int z = nz + margin - 1; z >= 2 * nz; z--)
                        values[z - nz] += values[z];
                }
        for (int v = 0; v < vectorsPerRow; v++) {
            const Mask inside = Mask::first(nz - v * width);
            const bool hasMargin = v * width < margin;
            const Mask inMargin = Mask::first(std::max(0, margin - v * width));
            auto read = [&](const float* values) {
                Float lanes = Float::load(values);
                if (hasMargin)
                    lanes += keep(inMargin, Float::load(values + nz));
                return keep(inside, lanes);
            };
            for (int x = 0; x < nx; x++) {
                const float* values = grid + x * plane + v * width;
                work.line[x] = {read(values + y * row), read(values + partner * row)};
            }
            const ComplexLanes* both = alongX.transform(work.line.data(), work.scratch.data());
            for (int kx = 0; kx < planeCount; kx++) {
                const ComplexLanes a = both[kx], b = both[kx == 0 ? 0 : nx - kx];
                ComplexLanes* target = &spectrum[kx * spectrumStride + v];
                target[partner * vectorsPerRow] = {0.5f * (a.im + b.im), 0.5f * (b.re - a.re)};
                target[y * vectorsPerRow] = {0.5f * (a.re + b.re), 0.5f * (a.im - b.im)};
            }
        }
    }
}

double Convolution::convolvePlane(int kx, const float* kernel, Workspace& work) {
    const int ny = points[1], nz = points[2];
    ComplexLanes *stored = &spectrum[kx * spectrumStride], *line = work.line.data();
    auto transposeBlock = [](const ComplexLanes* source, ComplexLanes* target) {
        const float* values = reinterpret_cast<const float*>(source);
        Float* columns = reinterpret_cast<Float*>(target);
        loadTransposed(values, 2 * width, columns, 2);
        loadTransposed(values + width, 2 * width, columns + 1, 2);
    };

    for (int v = 0; v < vectorsPerRow; v++) {
        for (int y = 0; y < ny; y++)
            line[y] = stored[y * vectorsPerRow + v];
        std::copy_n(alongY.transform(line, work.scratch.data()), ny, &work.plane[v * paddedY]);
    }
    double total = 0;
    for (int y = 0; y < paddedY; y += width) {
        for (int v = 0; v < vectorsPerRow; v++)
            transposeBlock(&work.plane[v * paddedY + y], line + v * width);
        const ComplexLanes* waves = alongZ.transform(line, work.scratch.data());
        Float power = 0;
        for (int kz = 0; kz < nz; kz++, kernel += width) {
            const ComplexLanes wave = waves[kz];
            const Float re = Float::load(kernel) * wave.re, im = Float::load(kernel) * wave.im;
            power += re * wave.re + im * wave.im;
            line[kz] = {im, re}; // swapped from here on, for the inverse transform
        }
        total += sum(power);
        ComplexLanes* result = alongZ.transform(line, work.scratch.data());
        std::fill(result + nz, result + vectorsPerRow * width, ComplexLanes{0, 0});
        for (int v = 0; v < vectorsPerRow; v++)
            transposeBlock(result + v * width, &work.plane[v * paddedY + y]);
    }
    for (int v = 0; v < vectorsPerRow; v++) {
        ComplexLanes* column = &work.plane[v * paddedY];
        const ComplexLanes* result = alongY.transform(column, work.scratch.data());
        for (int y = 0; y < ny; y++)
            stored[y * vectorsPerRow + v] = {result[y].im, result[y].re};
        // A NaN must not outlive this call in the padding.
        std::fill(column + ny, column + paddedY, ComplexLanes{0, 0});
    }
    return total;
}

void Convolution::backwardAlongX(Range rows, float* grid, Workspace& work) {
    const int nx = points[0], nz = points[2];
    for (int y = rows.begin; y < rows.end; y += 2) {
        const int partner = std::min(y + 1, rows.end - 1);
        for (int v = 0; v < vectorsPerRow; v++) {
            for (int kx = 0; kx < planeCount; kx++) {
                const ComplexLanes* source = &spectrum[kx * spectrumStride + v];
                const ComplexLanes a = source[y * vectorsPerRow],
                                   b = source[partner * vectorsPerRow];
                work.line[kx == 0 ? 0 : nx - kx] = {b.re - a.im, a.re + b.im};
                work.line[kx] = {a.im + b.re, a.re - b.im};
            }
            const ComplexLanes* both = alongX.transform(work.line.data(), work.scratch.data());
            for (int x = 0; x < nx; x++) {
                float* values = grid + x * plane + v * width;
                both[x].re.store(values + partner * row);
                both[x].im.store(values + y * row);
            }
        }
        for (int x = 0; x < nx; x++)
            for (int filled = y; filled <= partner; filled++) {
                float* values = grid + x * plane + filled * row;
                if (nz >= margin)
                    std::memcpy(values + nz, values, margin * sizeof(float));
                else
                    for (int z = 0; z < margin; z++)
                        values[nz + z] = values[z];
            }
    }
}

} // namespace OpenMMDreiding
