#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/polarizable/Formulas.h"
#include "dreiding/internal/polarizable/Model.h"

// What follows from the positions particle by particle, in double precision.

namespace OpenMMDreiding {

using ExactFormulas = PolarizableFormulas<double>;

/**
 * The multipoles in the lab frame, with the charges after flux. Throws if a frame is undefined
 * because its atoms coincide or lie on a line.
 */
std::vector<ExactFormulas::Multipole> labMultipoles(const PolarizableModel& model,
                                                    const std::vector<OpenMM::Vec3>& positions,
                                                    const Box& box);

/** Adds the forces that turn the frames as the torques on their multipoles would. */
void addFrameForces(const PolarizableModel& model, const std::vector<OpenMM::Vec3>& positions,
                    const Box& box, const std::vector<Triple<double>>& torques,
                    std::vector<OpenMM::Vec3>& forces);

/** Adds the forces of charge flux. `potentials` holds dE/d(charge) of each particle. */
void addFluxForces(const PolarizableModel& model, const std::vector<OpenMM::Vec3>& positions,
                   const Box& box, const std::vector<double>& potentials,
                   std::vector<OpenMM::Vec3>& forces);

} // namespace OpenMMDreiding
