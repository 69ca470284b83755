#pragma once

#include "dreiding/PolarizableForce.h"

namespace OpenMMDreiding {

/**
 * The nonbonded part of AMOEBA (Ren and Ponder 2003; Shi et al. 2013): point multipoles,
 * Thole-damped polarization with two sets of induced dipoles, and Halgren's buffered 14-7 potential
 *
 *     epsilon ((1 + delta)/(rho + delta))^7 ((1 + gamma)/(rho^7 + gamma) - 2),  rho = r/sigma.
 *
 * Polarization groups enter through each exception's directScale, polarScale and mutualScale.
 */
class AmoebaForce : public PolarizableForce {
public:
    AmoebaForce();

    int getNumVdwTypes() const;
    int addType(const VdwType& type);
    VdwType getType(int index) const;
    void setType(int index, const VdwType& type);

    int getNumVdwTypePairs() const;
    /** Of several entries for the same two types, the last counts. */
    int addTypePair(const VdwTypePair& pair);
    VdwTypePair getTypePair(int index) const;
    void setTypePair(int index, const VdwTypePair& pair);
};

} // namespace OpenMMDreiding
