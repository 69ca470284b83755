#pragma once

#include "dreiding/internal/TermSet.h"

namespace OpenMMDreiding {

/** The energy terms. A PolarizableForm says which of them a model has. */
struct PolarizableTerm {
    enum Kind { VanDerWaals, Repulsion, Dispersion, Multipole, Polarization, ChargeTransfer };
    static constexpr int Count = 6;
};

#ifndef SWIG
/** What keeps polarization finite at short range. */
enum class Damping {
    Thole, ///< smeared dipoles (Ren and Ponder 2003)
    Slater ///< the overlap of the valence densities (Rackers et al. 2021)
};

/** The functional form of a polarizable model. Kernels look at this, and never at the name. */
struct PolarizableForm {
    const char* forceName;
    Damping damping;
    /** Whether a particle is a point core in a valence density, and not a point multipole. */
    bool penetration;
    TermSet terms;

    constexpr bool has(int term) const { return terms.has(term); }
    /** The kernels have room for a particle's Thole parameters or for its core, but not both. */
    constexpr bool isImplemented() const { return penetration == (damping == Damping::Slater); }
};

inline constexpr PolarizableForm amoebaForm{
    "AmoebaForce",
    Damping::Thole,
    false,
    {PolarizableTerm::VanDerWaals, PolarizableTerm::Multipole, PolarizableTerm::Polarization}};

inline constexpr PolarizableForm hippoForm{
    "HippoForce",
    Damping::Slater,
    true,
    {PolarizableTerm::Repulsion, PolarizableTerm::Dispersion, PolarizableTerm::Multipole,
     PolarizableTerm::Polarization, PolarizableTerm::ChargeTransfer}};

static_assert(amoebaForm.isImplemented() && hippoForm.isImplemented());
#endif

} // namespace OpenMMDreiding
