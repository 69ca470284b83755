#include "dreiding/internal/valence/Kernel.h"
#include "dreiding/internal/valence/Sum.h"

#include <algorithm>
#include <climits>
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

} // namespace

ValenceSum::ValenceSum(const ValenceForce& force, int partCount) : force(force), parts(partCount) {
    // Ranges that are named equally often take about equal work.
    const std::vector<int>& particles = force.getParticles();
    std::vector<int> sorted = particles, starts;
    std::sort(sorted.begin(), sorted.end());
    for (int part = 1; part < partCount; part++)
        starts.push_back(sorted.empty() ? 0 : sorted[sorted.size() * part / partCount]);
    for (int part = 0; part < partCount; part++) {
        parts[part].begin = part == 0 ? 0 : starts[part - 1];
        parts[part].end = part == partCount - 1 ? INT_MAX : starts[part];
    }
    for (size_t n = 0; n < particles.size(); n++) {
        const int term = n / VALENCE_SHAPES[force.getKind()].particles;
        const auto owner = std::upper_bound(starts.begin(), starts.end(), particles[n]);
        std::vector<int>& terms = parts[owner - starts.begin()].terms;
        if (terms.empty() || terms.back() != term)
            terms.push_back(term);
    }
}

template <auto term, int Particles, int Parameters>
double ValenceSum::addTerms(const Part& part, const Box& box, const Vec3* positions,
                            Vec3* forces) const {
    // A separation within this distance is its own nearest image.
    const double reach = std::min({box.a[0], box.b[1], box.c[2]}) / 2;
    double total = 0;
    for (size_t n : part.terms) {
        const int* particles = &force.getParticles()[n * Particles];
        Vec3 x[Particles], gradient[Particles];
        for (int i = 1; i < Particles; i++) {
            const Vec3 step = positions[particles[i]] - positions[particles[i - 1]];
            x[i] = x[i - 1] + (step.dot(step) < reach * reach ? step : box.nearestImage(step));
        }
        const double energy =
            term(x, &force.getParameters()[n * Parameters], force.getTable().data(), gradient);
        if (part.owns(particles[0]))
            total += energy;
        for (int i = 0; i < Particles; i++)
            if (part.owns(particles[i]))
                forces[particles[i]] -= gradient[i];
    }
    return total;
}

double ValenceSum::add(int part, const Box& box, const Vec3* positions, Vec3* forces) const {
#define DREIDING_LOOP(term, particles, parameters)                                                 \
    &ValenceSum::addTerms<term, particles, parameters>,
    using Loop = double (ValenceSum::*)(const Part&, const Box&, const Vec3*, Vec3*) const;
    static constexpr Loop loops[] = {DREIDING_VALENCE_KINDS(DREIDING_LOOP)};
    return (this->*loops[force.getKind()])(parts[part], box, positions, forces);
}

} // namespace OpenMMDreiding
