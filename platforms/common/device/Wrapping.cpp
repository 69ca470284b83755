#include "device/Wrapping.h"
#include "dreiding/PluginForce.h"
#include "openmm/AndersenThermostat.h"
#include "openmm/CMAPTorsionForce.h"
#include "openmm/CMMotionRemover.h"
#include "openmm/CustomAngleForce.h"
#include "openmm/CustomBondForce.h"
#include "openmm/CustomTorsionForce.h"
#include "openmm/CustomVolumeForce.h"
#include "openmm/HarmonicAngleForce.h"
#include "openmm/HarmonicBondForce.h"
#include "openmm/MonteCarloAnisotropicBarostat.h"
#include "openmm/MonteCarloBarostat.h"
#include "openmm/MonteCarloFlexibleBarostat.h"
#include "openmm/MonteCarloMembraneBarostat.h"
#include "openmm/PeriodicTorsionForce.h"
#include "openmm/RBTorsionForce.h"
#include <algorithm>
#include <typeinfo>

using namespace OpenMM;

namespace OpenMMDreiding {
namespace {

template <class... Types> bool isOneOf(const Force& force) {
    return ((typeid(force) == typeid(Types)) || ...);
}

/** Whether a force sees no absolute position, and leaves OpenMM's neighbour list alone. */
bool allowsWrapping(const Force& force) {
    return isPluginForce(force) ||
           isOneOf<HarmonicBondForce, HarmonicAngleForce, PeriodicTorsionForce, RBTorsionForce,
                   CMAPTorsionForce, CustomBondForce, CustomAngleForce, CustomTorsionForce,
                   CustomVolumeForce, CMMotionRemover, AndersenThermostat, MonteCarloBarostat,
                   MonteCarloAnisotropicBarostat, MonteCarloMembraneBarostat,
                   MonteCarloFlexibleBarostat>(force);
}

} // namespace

void requestWrapping(const Device& device) {
    ComputeContext& cc = device.cc;
    const System& system = cc.getContextImpl()->getSystem();
    // On a CPU device, the request would also make OpenMM build its own list in every step.
    if (cc.getIsCPU() || cc.getNumContexts() > 1 || cc.getNonbondedUtilities().getUseCutoff())
        return;
    for (int i = 0; i < system.getNumForces(); i++)
        if (!allowsWrapping(system.getForce(i)))
            return;
    if (!system.usesPeriodicBoundaryConditions())
        return;
    // An interaction with no code and no list. The box must stay above twice its cutoff.
    Vec3 a, b, c;
    system.getDefaultPeriodicBoxVectors(a, b, c);
    const double cutoff = std::min({a[0], b[1], c[2]}) / 50;
    cc.getNonbondedUtilities().addInteraction(true, true, false, cutoff, {}, "", 0, false);
}

} // namespace OpenMMDreiding
