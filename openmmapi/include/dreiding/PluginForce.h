#pragma once

#include "openmm/Force.h"

namespace OpenMMDreiding {

/**
 * The base of every force in this plugin. Such a force sees no absolute position, and uses none of
 * a platform's own neighbour lists, so the platforms may take shortcuts in a System that holds it.
 */
class PluginForce : public OpenMM::Force {
protected:
    PluginForce() = default;
};

#ifndef SWIG
inline bool isPluginForce(const OpenMM::Force& force) {
    return dynamic_cast<const PluginForce*>(&force) != nullptr;
}
#endif

} // namespace OpenMMDreiding
