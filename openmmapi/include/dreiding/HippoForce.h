#pragma once

#include "dreiding/PolarizableForce.h"

namespace OpenMMDreiding {

/**
 * The nonbonded part of HIPPO (Rackers et al. 2021). Each particle is a point core and a
 * hydrogen-like valence density that carries the multipoles. The overlap of the densities damps
 * electrostatics, polarization and dispersion, and gives the Pauli repulsion. Charge transfer is
 *
 *     -transferEnergy_i exp(-transferExponent_j r) - transferEnergy_j exp(-transferExponent_i r).
 *
 * Repulsion sizes follow Tinker. Those of LAMMPS and HippoNonbondedForce are 8 times smaller.
 */
class HippoForce : public PolarizableForce {
public:
    HippoForce();
};

} // namespace OpenMMDreiding
