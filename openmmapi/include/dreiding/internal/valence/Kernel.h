#pragma once

#include "dreiding/internal/valence/ValenceForce.h"
#include "openmm/KernelImpl.h"

#include <string>

namespace OpenMM {
class ContextImpl;
}

/** X(function in terms.inc, particles, parameters) for each ValenceForce::Kind, in order. */
#define DREIDING_VALENCE_KINDS(X)                                                                  \
    X(stretchTerm, 2, 4)                                                                           \
    X(bendTerm, 3, 6)                                                                              \
    X(inPlaneBendTerm, 4, 6)                                                                       \
    X(stretchBendTerm, 3, 5)                                                                       \
    X(allingerBendTerm, 4, 5)                                                                      \
    X(wilsonBendTerm, 4, 5)                                                                        \
    X(torsionTerm, 4, 13)                                                                          \
    X(piTorsionTerm, 6, 1)                                                                         \
    X(stretchTorsionTerm, 4, 24)                                                                   \
    X(angleTorsionTerm, 4, 16)                                                                     \
    X(torsionTorsionTerm, 6, 8)                                                                    \
    X(morseStretchTerm, 2, 3)                                                                      \
    X(cosineBendTerm, 3, 8)                                                                        \
    X(inversionTerm, 4, 4)

namespace OpenMMDreiding {

struct ValenceShape {
    const char* function;
    int particles, parameters;
};

#define DREIDING_SHAPE(function, particles, parameters) {#function, particles, parameters},
inline constexpr ValenceShape VALENCE_SHAPES[] = {DREIDING_VALENCE_KINDS(DREIDING_SHAPE)};
#undef DREIDING_SHAPE

/** What a platform implements for ValenceForce. */
class CalcValenceForceKernel : public OpenMM::KernelImpl {
public:
    static std::string Name() { return "CalcDreidingValenceForce"; }
    CalcValenceForceKernel(std::string name, const OpenMM::Platform& platform)
        : OpenMM::KernelImpl(name, platform) {}

    /** Later changes to the force have no effect. */
    virtual void initialize(const ValenceForce& force) = 0;
    virtual double execute(OpenMM::ContextImpl& context) = 0;
};

} // namespace OpenMMDreiding
