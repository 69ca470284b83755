#pragma once

#include "dreiding/internal/Box.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"

#include <vector>

namespace OpenMMDreiding {

/** The arrays of a Context on Reference, or on a platform derived from it. */
struct ReferenceState {
    ReferenceState(OpenMM::ContextImpl& context, bool periodic)
        : ReferenceState(
              *static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData()),
              periodic) {}

    const std::vector<OpenMM::Vec3>& positions;
    std::vector<OpenMM::Vec3>& forces;
    Box box;

private:
    ReferenceState(OpenMM::ReferencePlatform::PlatformData& data, bool periodic)
        : positions(*data.positions), forces(*data.forces), box(data.periodicBoxVectors, periodic) {
    }
};

} // namespace OpenMMDreiding
