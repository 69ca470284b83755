#pragma once

#include "dreiding/internal/ForceKernel.h"
#include "dreiding/internal/LJCoulombData.h"

namespace OpenMMDreiding {

class LJCoulombKernel : public ForceKernel<LJCoulombData> {
public:
    using ForceKernel::ForceKernel;

    /** Each platform has its own spline order, and so its own grid. Called only with Ewald. */
    virtual std::array<int, 3> getPMEGrid() const = 0;
};

} // namespace OpenMMDreiding
