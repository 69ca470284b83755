#pragma once

#include "Evaluation.h"

namespace OpenMMDreiding::ReferencePolarizable {

/** Gives the field T u of a set of induced dipoles u. */
using DipoleField = std::function<Vectors(const Vectors&)>;

/** Solves (1/polarizability - T) u = field by conjugate gradients, or throws. */
Vectors mutualDipoles(const PolarizableModel& model, const Vectors& field,
                      const DipoleField& fieldOf);

/** The dipoles u_n that PolarizableModel::orderWeights multiplies. */
std::vector<Vectors> dipoleOrders(const PolarizableModel& model, const Vectors& field,
                                  const DipoleField& fieldOf);

/** The sum over n of orderWeights[n + shift] orders[n]. */
Vectors weightedOrders(const PolarizableModel& model, const std::vector<Vectors>& orders,
                       size_t shift);

double innerProduct(const Vectors& a, const Vectors& b);

} // namespace OpenMMDreiding::ReferencePolarizable
