#include "Evaluation.h"

#include "dreiding/internal/ImageSearch.h"
#include "dreiding/internal/polarizable/Fields.h"
#include "openmm/OpenMMException.h"

namespace OpenMMDreiding::ReferencePolarizable {

using OpenMM::Vec3;

Evaluation::Evaluation(const PolarizableModel& model, const std::vector<Vec3>& positions,
                       const Box& box, std::vector<Vec3>& forces)
    : model(model), positions(positions), box(box),
      multipoles(labMultipoles(model, positions, box)), forces(forces),
      torques(positions.size(), F::zeroVector()), potentials(positions.size()) {}

/** Picks one of each two opposite images that a particle has of itself. */
static bool pointsForward(const Vec3& image, const Box& box) {
    if (!box.periodic)
        return false;
    if (std::abs(image[2]) > box.c[2] / 2)
        return image[2] > 0;
    if (std::abs(image[1]) > box.b[1] / 2)
        return image[1] > 0;
    return image[0] > box.a[0] / 2;
}

void Evaluation::forEachPair(int term, const std::vector<Vec3>& points,
                             const std::function<void(const Pair&)>& visit) const {
    static const PolarizableException unscaled;
    const ImageSearch search(box, points, model.terms[term].cutoff);
    std::vector<const PolarizableException*> latest(points.size(), &unscaled);
    auto next = model.exceptions.begin();
    for (int i = 0; i < model.numParticles(); i++) {
        for (; next != model.exceptions.end() && next->particle1 == i; ++next)
            latest[next->particle2] = &*next;
        search.forEachImage(points[i], i, [&](int k, const Vec3& r) {
            if (k == i && !pointsForward(r, box))
                return;
            const double distance = std::sqrt(r.dot(r));
            if (distance == 0)
                throw OpenMM::OpenMMException(std::string(model.form.forceName) + ": particles " +
                                              std::to_string(i) + " and " + std::to_string(k) +
                                              " are at the same place");
            const bool scaled =
                k != i && latest[k]->particle1 == i && box.isNearestImage(r, points[k] - points[i]);
            visit({i, k, toTriple(r), distance, scaled ? latest[k] : &unscaled});
        });
    }
}

double Evaluation::add(const Pair& pair, double weight, const F::PairResult& result) {
    forces[pair.i] += toVec3(weight * result.gradient);
    forces[pair.k] -= toVec3(weight * result.gradient);
    torques[pair.i] += weight * result.torqueI;
    torques[pair.k] += weight * result.torqueK;
    potentials[pair.i] += weight * result.potentialI;
    potentials[pair.k] += weight * result.potentialK;
    return weight * result.energy;
}

double Evaluation::add(int particle, double weight, const F::SiteResult& result) {
    forces[particle] += toVec3(weight * result.force);
    torques[particle] += weight * result.torque;
    return weight * result.energy;
}

double Evaluation::add(const Pair& pair, F::Curve energy) {
    const Vec3 gradient = toVec3((energy.slope / pair.distance) * pair.r);
    forces[pair.i] += gradient;
    forces[pair.k] -= gradient;
    return energy.value;
}

F::Radial realSpaceRadial(const PolarizableTermOptions& term, double r) {
    const double x = term.ewaldAlpha * r;
    return F::ewaldRadial(term.ewaldAlpha, 1 / r, std::erfc(x), std::exp(-x * x));
}

} // namespace OpenMMDreiding::ReferencePolarizable
