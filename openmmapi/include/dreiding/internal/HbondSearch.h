#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/HbondData.h"

namespace OpenMMDreiding {

/**
 * Finds the hydrogen bonds in double precision and linear time, and returns their energy. Adds to
 * `forces` and appends to `bonds`, each unless it is null.
 */
double evaluateHbonds(const HbondData& data, const std::vector<OpenMM::Vec3>& positions,
                      const Box& box, std::vector<OpenMM::Vec3>* forces,
                      DreidingHbondForce::BondList* bonds);

} // namespace OpenMMDreiding
