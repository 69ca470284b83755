#include "DipoleSolver.h"

#include <algorithm>

namespace OpenMMDreiding::ReferencePolarizable {

double innerProduct(const Vectors& a, const Vectors& b) {
    double sum = 0;
    for (size_t i = 0; i < a.size(); i++)
        sum += dot(a[i], b[i]);
    return sum;
}

/** a + scale b */
static Vectors plus(Vectors a, double scale, const Vectors& b) {
    for (size_t i = 0; i < a.size(); i++)
        a[i] += scale * b[i];
    return a;
}

static Vectors inducedBy(const PolarizableModel& model, Vectors field) {
    for (size_t i = 0; i < field.size(); i++)
        field[i] = model.particles[i].polarizability * field[i];
    return field;
}

/** field + T u - u/polarizability, and zero where nothing can be induced. */
static Vectors imbalance(const PolarizableModel& model, const Vectors& field, const Vectors& u,
                         const DipoleField& fieldOf) {
    Vectors sum = plus(field, 1, fieldOf(u));
    for (size_t i = 0; i < sum.size(); i++) {
        const double polarizability = model.particles[i].polarizability;
        sum[i] = polarizability > 0 ? sum[i] - (1 / polarizability) * u[i] : F::zeroVector();
    }
    return sum;
}

Vectors mutualDipoles(const PolarizableModel& model, const Vectors& field,
                      const DipoleField& fieldOf) {
    const Vectors none(field.size(), F::zeroVector());
    Vectors u = inducedBy(model, field);
    Vectors residual = imbalance(model, field, u, fieldOf), direction = none;
    double previous = 1;
    for (int iteration = 0;; iteration++) {
        const Vectors correction = inducedBy(model, residual); // the preconditioner
        const double error =
            std::sqrt(innerProduct(residual, residual) / std::max<size_t>(1, u.size()));
        if (error < model.fieldTolerance)
            return plus(u, 1, correction);
        if (iteration == model.options.maxIterations || !std::isfinite(error)) {
            const auto worst = std::max_element(
                residual.begin(), residual.end(),
                [](const auto& a, const auto& b) { return dot(a, a) < dot(b, b); });
            throwDipolesNotConverged(model, iteration, error, worst - residual.begin());
        }
        const double current = innerProduct(residual, correction);
        direction = plus(correction, current / previous, direction);
        previous = current;
        const Vectors change = imbalance(model, none, direction, fieldOf);
        const double step = -current / innerProduct(direction, change);
        u = plus(u, step, direction);
        residual = plus(residual, step, change);
    }
}

std::vector<Vectors> dipoleOrders(const PolarizableModel& model, const Vectors& field,
                                  const DipoleField& fieldOf) {
    std::vector<Vectors> orders = {inducedBy(model, field)};
    while (orders.size() < model.orderWeights.size())
        orders.push_back(inducedBy(model, fieldOf(orders.back())));
    return orders;
}

Vectors weightedOrders(const PolarizableModel& model, const std::vector<Vectors>& orders,
                       size_t shift) {
    Vectors sum(orders[0].size(), F::zeroVector());
    for (size_t n = 0; n + shift < orders.size(); n++)
        sum = plus(sum, model.orderWeights[n + shift], orders[n]);
    return sum;
}

} // namespace OpenMMDreiding::ReferencePolarizable
