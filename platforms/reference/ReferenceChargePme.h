#pragma once

#include "dreiding/internal/Box.h"

#include <array>
#include <vector>

namespace OpenMMDreiding {

/**
 * The reciprocal Ewald sum of point charges by smooth PME (Essmann et al. 1995), without the self
 * energy. Returns the energy, and adds to `forces` unless it is null.
 */
double reciprocalChargeEnergy(const std::vector<OpenMM::Vec3>& positions,
                              const std::vector<double>& charges, double coulombConstant,
                              const Box& box, double alpha, const std::array<int, 3>& size,
                              int order, std::vector<OpenMM::Vec3>* forces);

} // namespace OpenMMDreiding
