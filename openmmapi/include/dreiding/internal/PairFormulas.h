#pragma once

#include "dreiding/internal/formulas/Dialect.h"

namespace OpenMMDreiding {

namespace Dialect {

/** The formulas of LJCoulombForce and DreidingHbondForce. */
template <class real, class scalar = DefaultScalar<real>> struct PairFormulas {
    // clang-format off
#include "formulas/BeginFormulas.h"
#include "formulas/pair.inc"
#include "formulas/hbond.inc"
#include "formulas/EndFormulas.h"
    // clang-format on

    static ForceSwitchConstants forceSwitchConstants(double inner, double outer) {
        return {real(inner * inner),
                real(std::pow(outer, -3)),
                real(std::pow(outer, -6)),
                real(1 / (1 - std::pow(inner / outer, 3))),
                real(1 / (1 - std::pow(inner / outer, 6))),
                real(std::pow(inner * outer, -3)),
                real(std::pow(inner * outer, -6))};
    }
};

} // namespace Dialect

using Dialect::PairFormulas;

/** 1/(outer^2 - inner^2)^3, or 0 where there is no band to switch in. */
inline double charmmSwitchScale(double inner, double outer) {
    const double width = outer * outer - inner * inner;
    return width > 0 ? 1 / (width * width * width) : 0;
}

} // namespace OpenMMDreiding
