#pragma once

#include <array>
#include <complex>
#include <vector>

namespace OpenMMDreiding {

/**
 * Transforms a grid in place, without normalizing. Point (x, y, z) is at (x size[1] + y) size[2] +
 * z. The forward transform has exp(-i k r). Any size works, and small prime factors are fast.
 */
void referenceFft(std::vector<std::complex<double>>& grid, const std::array<int, 3>& size,
                  bool forward);

} // namespace OpenMMDreiding
