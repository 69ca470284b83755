#include "ReferenceValenceKernel.h"

#include "dreiding/internal/Box.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/reference/ReferencePlatform.h"

#include <cmath>

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using real = double;
using real3 = Vec3;
using std::atan2, std::fabs, std::sqrt;
real dot(const real3& a, const real3& b) {
    return a.dot(b);
}
real3 cross(const real3& a, const real3& b) {
    return a.cross(b);
}

#define DEVICE [[gnu::always_inline]] inline
#define GLOBAL
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter" // every term has the same signature
#include "dreiding/internal/valence/terms.inc"
#pragma GCC diagnostic pop

template <auto term, int Particles, int Parameters>
double addTerms(const ValenceForce& force, const Box& box, const Vec3* positions, Vec3* forces) {
    // A separation within this distance is its own nearest image.
    const double reach = std::min({box.a[0], box.b[1], box.c[2]}) / 2;
    const int count = force.getNumTerms();
    const int* particles = force.getParticles().data();
    const double* parameters = force.getParameters().data();
    double energy = 0;
    for (int n = 0; n < count; n++, particles += Particles, parameters += Parameters) {
        Vec3 x[Particles], gradient[Particles];
        for (int i = 1; i < Particles; i++) {
            const Vec3 step = positions[particles[i]] - positions[particles[i - 1]];
            x[i] = x[i - 1] + (step.dot(step) < reach * reach ? step : box.nearestImage(step));
        }
        energy += term(x, parameters, force.getTable().data(), gradient);
        for (int i = 0; i < Particles; i++)
            forces[particles[i]] -= gradient[i];
    }
    return energy;
}

#define DREIDING_LOOP(term, particles, parameters) &addTerms<term, particles, parameters>,
using Loop = double (*)(const ValenceForce&, const Box&, const Vec3*, Vec3*);
constexpr Loop LOOPS[] = {DREIDING_VALENCE_KINDS(DREIDING_LOOP)};

} // namespace

void ReferenceValenceKernel::initialize(const ValenceForce& force) {
    this->force = force;
}

double ReferenceValenceKernel::execute(OpenMM::ContextImpl& context) {
    auto& data = *static_cast<OpenMM::ReferencePlatform::PlatformData*>(context.getPlatformData());
    return LOOPS[force.getKind()](
        force, Box(data.periodicBoxVectors, force.usesPeriodicBoundaryConditions()),
        data.positions->data(), data.forces->data());
}

} // namespace OpenMMDreiding
