#pragma once

#include "device/Device.h"

namespace OpenMMDreiding {

/**
 * Asks OpenMM to keep molecules in the box, which it otherwise does only for its own nonbonded
 * forces. Over a long run they would diffuse to where a float no longer resolves a bond.
 *
 * This does nothing if the System has a force that could object, or that makes the request itself.
 */
void requestWrapping(const Device& device);

} // namespace OpenMMDreiding
