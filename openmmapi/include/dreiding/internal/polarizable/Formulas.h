#pragma once

#include "dreiding/internal/formulas/Dialect.h"

namespace OpenMMDreiding {

namespace Dialect {

/** The formulas of AMOEBA and HIPPO. */
template <class real, class scalar = DefaultScalar<real>> struct PolarizableFormulas {
    // Each file uses those before it.
    // clang-format off
#include "dreiding/internal/formulas/BeginFormulas.h"
#include "formulas/multipoles.inc"
#include "formulas/frames.inc"
#include "formulas/radial.inc"
#include "formulas/pairs.inc"
#include "formulas/reciprocal.inc"
#include "dreiding/internal/formulas/EndFormulas.h"
    // clang-format on
};

} // namespace Dialect

using Dialect::PolarizableFormulas;

} // namespace OpenMMDreiding
