#pragma once

#include "openmm/common/ComputeContext.h"
#include <memory>

// What OpenMM's common interface lacks. The library of each platform defines these.
namespace OpenMMDreiding {

OpenMM::ComputeContext& firstComputeContext(OpenMM::ContextImpl& context);

/** Host memory that the device can copy to while the host goes on. */
std::shared_ptr<void> allocatePinned(OpenMM::ComputeContext& cc, size_t bytes);

/** Whether OpenMM would give its own PME a second queue. */
bool allowsSecondQueue(OpenMM::ContextImpl& context);

} // namespace OpenMMDreiding
