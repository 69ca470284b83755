#pragma once

#include "dreiding/internal/formulas/Dialect.h"

namespace OpenMMDreiding {

namespace Dialect {

/** The terms of CharmmDihedralForce and ValenceForce. */
template <class real, class scalar = DefaultScalar<real>> struct BondedFormulas {
    // clang-format off
#include "formulas/BeginFormulas.h"
#include "formulas/pair.inc"
#include "formulas/bonded.inc"
#include "formulas/charmm.inc"
#include "formulas/valence.inc"
#include "formulas/EndFormulas.h"
    // clang-format on
#undef BONDED_TERM
};

} // namespace Dialect

using Dialect::BondedFormulas;

} // namespace OpenMMDreiding
