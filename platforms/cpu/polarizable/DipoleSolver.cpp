#include "DipoleSolver.h"

using namespace OpenMMDreiding::simd;

namespace OpenMMDreiding::CpuPolarizable {
namespace {

/** The share of the near pairs' field in the preconditioner. Under 1, to keep that definite. */
constexpr float nearWeight = 0.75f;

DREIDING_INLINE Float at(const SlotVectors& values, size_t n) {
    return Float::load(&values[n]);
}

} // namespace

DipoleSolver::DipoleSolver(DipoleFields& fields)
    : residual(fields.newVectors()), change(fields.newVectors()), fields(fields),
      model(fields.sites.model), predictor(fields), direction(fields.newVectors()),
      response(fields.newVectors()), teamSum(fields.sites.team) {}

double DipoleSolver::rms(int thread, const SlotVectors& values) {
    const Range slots = fields.sites.share(thread);
    const size_t stride = fields.stride;
    Float8 squares{}; // two slots of one set, or one slot of both
    for (size_t n = stride * slots.begin; n < stride * slots.end; n += 8)
        squares += loadAs<Float8>(&values[n]) * loadAs<Float8>(&values[n]);
    const auto [first, second] = teamSum(
        thread, {squares[0] + squares[1] + squares[2], squares[4] + squares[5] + squares[6]});
    const double larger =
        stride == 4 || std::isnan(second) ? first + second : std::max(first, second);
    return std::sqrt(larger / model.numParticles());
}

// The first two terms of the series for the inverse, over the near pairs (Wang and Skeel 2005).
double DipoleSolver::precondition(int thread, bool& diagonal) {
    const SlotVectors& alpha = fields.polarizability;
    Float plain = 0, full = 0;
    fields.forEach(thread, [&](size_t n) {
        const Float induced = at(alpha, n) * at(residual, n);
        induced.store(&change[n]);
        plain += induced * at(residual, n);
    });
    if (diagonal)
        return teamSum(thread, {sum(plain), 0})[0];
    fields.ofNearDipoles(thread, change, response);
    fields.forEach(thread, [&](size_t n) {
        const Float induced = at(change, n) + nearWeight * at(alpha, n) * at(response, n);
        induced.store(&change[n]);
        full += induced * at(residual, n);
    });
    const auto [plainProduct, product] = teamSum(thread, {sum(plain), sum(full)});
    // Among strongly coupled dipoles the series is no longer positive definite.
    diagonal = product < 0.25 * plainProduct;
    return diagonal ? precondition(thread, diagonal) : product;
}

void DipoleSolver::solve(int thread, const SlotVectors& field, SlotVectors& dipoles) {
    const SlotVectors& alpha = fields.polarizability;
    // T u - u/alpha, given T u, and zero where nothing can be induced.
    auto imbalance = [&](Float dipoleField, Float u, size_t n) {
        return keep(at(alpha, n) > 0, dipoleField - u / at(alpha, n));
    };
    predictor.predict(thread, field, dipoles);
    fields.ofDipoles(thread, dipoles, response);
    fields.forEach(thread, [&](size_t n) {
        imbalance(at(field, n) + at(response, n), at(dipoles, n), n).store(&residual[n]);
        imbalance(at(field, n), 0, n).store(&change[n]);
    });
    // The rounding errors of a start that is worse than none would stay in the solution.
    if (const double ofZero = rms(thread, change); !(rms(thread, residual) <= ofZero))
        fields.forEach(thread, [&](size_t n) {
            Float(0).store(&dipoles[n]);
            at(change, n).store(&residual[n]);
        });

    bool diagonal = false;
    double previous = 0;
    for (int iteration = 0;; iteration++) {
        const double remaining = rms(thread, residual);
        const bool converged = remaining < model.fieldTolerance;
        if (!converged && (iteration == model.options.maxIterations || !std::isfinite(remaining)))
            fail(iteration, remaining);
        const bool wasDiagonal = diagonal;
        const double product = precondition(thread, diagonal);
        if (converged)
            break;
        const Float carried = iteration == 0 || diagonal != wasDiagonal ? 0 : product / previous;
        previous = product;
        fields.forEach(thread, [&](size_t n) {
            (at(change, n) + carried * at(direction, n)).store(&direction[n]);
        });

        fields.ofDipoles(thread, direction, response);
        Float curvature = 0;
        fields.forEach(thread, [&](size_t n) {
            const Float slope = imbalance(at(response, n), at(direction, n), n);
            slope.store(&response[n]);
            curvature -= slope * at(direction, n);
        });
        const Float step = product / teamSum(thread, {sum(curvature), 0})[0];
        fields.forEach(thread, [&](size_t n) {
            (at(dipoles, n) + step * at(direction, n)).store(&dipoles[n]);
            (at(residual, n) + step * at(response, n)).store(&residual[n]);
        });
    }
    fields.forEach(thread, [&](size_t n) { (at(dipoles, n) + at(change, n)).store(&dipoles[n]); });
    predictor.remember(thread, field, dipoles);
}

void DipoleSolver::fail(int iterations, double error) const {
    const ClusterSet& clusters = fields.sites.clusters;
    int worst = 0;
    float largest = 0;
    for (int i = 0; i < model.numParticles(); i++)
        for (int set = 0; set < fields.stride; set += 4) {
            const auto r = loadAs<Triple<float>>(
                &residual[size_t(fields.stride) * clusters.slotOfItem[i] + set]);
            if (!std::isnan(largest) && !(dot(r, r) <= largest))
                worst = i, largest = dot(r, r);
        }
    throwDipolesNotConverged(model, iterations, error, worst);
}

} // namespace OpenMMDreiding::CpuPolarizable
