#include "ReferenceLJCoulombKernel.h"

#include "ReferenceChargePme.h"
#include "ReferenceState.h"
#include "dreiding/internal/ImageSearch.h"
#include "dreiding/internal/PairFormulas.h"
#include "openmm/System.h"

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using Force = LJCoulombForce;

Radial<double> switchAt(double r, double inner, double outer) {
    return charmmSwitch(r * r, inner * inner, outer * outer, charmmSwitchScale(inner, outer));
}

/** The sum over pairs in real space. */
class DirectSum {
public:
    DirectSum(const LJCoulombData& data, const ReferenceState& state, std::vector<Vec3>* forces,
              Force::Energies& energies)
        : data(data), positions(state.positions), box(state.box), forces(forces),
          energies(energies), forceSwitch(data.ljSwitchDistance, data.ljCutoff) {}

    /** Every image of every pair, but for the nearest image of those that have an exception. */
    void addPairs() {
        const ImageSearch search(box, positions, data.maxCutoff());
        std::vector<int> exceptionWith(data.numParticles, -1);
        auto exception = data.exceptions.begin();
        for (int i = 0; i < data.numParticles; i++) {
            exceptionWith[i] = i;
            for (; exception != data.exceptions.end() && exception->particle1 == i; ++exception)
                exceptionWith[exception->particle2] = i;
            search.forEachImage(positions[i], i, [&](int j, const Vec3& delta) {
                if (exceptionWith[j] == i && box.isNearestImage(delta, positions[j] - positions[i]))
                    return;
                // A particle meets each of its own images from both sides.
                const double scale = i == j ? 0.5 : 1, r = std::sqrt(delta.dot(delta));
                add(i, j, delta, ljTerm(i, j, r, scale), coulombTerm(i, j, r, scale));
            });
        }
    }

    void addExceptions() {
        for (const auto& [i, j, ljScale, coulombScale] : data.exceptions) {
            const Vec3 delta = box.nearestImage(positions[j] - positions[i]);
            const double r = std::sqrt(delta.dot(delta));
            add(i, j, delta, ljTerm(i, j, r, ljScale),
                data.coulombMethod == Force::Ewald ? ewaldException(i, j, r, coulombScale)
                                                   : coulombTerm(i, j, r, coulombScale));
        }
    }

private:
    double chargeProduct(int i, int j) const {
        return data.coulombConstant * data.charges[i] * data.charges[j];
    }

    Radial<double> ljTerm(int i, int j, double r, double scale) const {
        const LJCoulombData::Pair& pair = data.pair(data.types[i], data.types[j]);
        if (r >= pair.ljCutoff || scale == 0)
            return {0, 0};
        const double c12 = scale * pair.c12, c6 = scale * pair.c6;
        if (c12 == 0 && c6 == 0 && pair.a == 0)
            return {0, 0};
        if (data.ljModifier == Force::ForceSwitch)
            return forceSwitchedLennardJones(r * r, 1 / r, c12, c6, forceSwitch);
        Radial<double> term = lennardJones(1 / (r * r), c12, c6);
        if (pair.a != 0) {
            const Radial<double> wall = exponentialRepulsion(r, 1 / r, scale * pair.a, pair.invRho);
            term = {term.value + wall.value, term.forceOverR + wall.forceOverR};
        }
        if (data.ljModifier == Force::PotentialSwitch)
            return term * switchAt(r, data.ljSwitchDistance, data.ljCutoff);
        return {term.value - scale * pair.shift, term.forceOverR};
    }

    Radial<double> coulombTerm(int i, int j, double r, double scale) const {
        const double qq = scale * chargeProduct(i, j);
        if (r >= data.pair(data.types[i], data.types[j]).coulombCutoff || qq == 0)
            return {0, 0};
        switch (data.coulombMethod) {
        case Force::CoulombSwitch:
            return coulomb(1 / r, qq) * switchAt(r, data.coulombSwitchDistance, data.coulombCutoff);
        case Force::ImplicitSwitch:
            return implicitCoulomb(1 / (r * r), qq) *
                   switchAt(r, data.coulombSwitchDistance, data.coulombCutoff);
        case Force::ForceShift:
            return forceShiftedCoulomb(r, 1 / r, qq, 1 / data.coulombCutoff);
        case Force::Ewald:
            return ewaldDirect(r, qq, data.ewaldAlpha);
        default:
            return coulomb(1 / r, qq);
        }
    }

    /** The scaled pair, less the whole of what the reciprocal sum holds of it. */
    Radial<double> ewaldException(int i, int j, double r, double scale) const {
        const double qq = chargeProduct(i, j);
        const Radial<double> wanted =
            scale * qq == 0 ? Radial<double>{} : coulomb(1 / r, scale * qq);
        const Radial<double> held = ewaldReciprocalPair(r, qq, data.ewaldAlpha);
        return {wanted.value - held.value, wanted.forceOverR - held.forceOverR};
    }

    void add(int i, int j, const Vec3& delta, Radial<double> lj, Radial<double> electric) {
        const double forceOverR = lj.forceOverR + electric.forceOverR;
        if (!std::isfinite(forceOverR))
            throw OpenMM::OpenMMException("LJCoulombForce: particles " + std::to_string(i) +
                                          " and " + std::to_string(j) + " overlap");
        energies.lj += lj.value;
        energies.coulomb += electric.value;
        if (forces) {
            (*forces)[i] -= delta * forceOverR;
            (*forces)[j] += delta * forceOverR;
        }
    }

    const LJCoulombData& data;
    const std::vector<Vec3>& positions;
    const Box& box;
    std::vector<Vec3>* forces;
    Force::Energies& energies;
    const ForceSwitchConstants<double> forceSwitch;
};

} // namespace

void ReferenceLJCoulombKernel::initialize(const OpenMM::System& system, const LJCoulombData& data) {
    this->data = &data;
    if (data.coulombMethod == Force::Ewald) {
        Vec3 box[3];
        system.getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
        grid = data.pmeGrid(box, referenceSplineOrder);
    }
}

double ReferenceLJCoulombKernel::execute(OpenMM::ContextImpl& context, bool includeForces, bool,
                                         bool includeDirect, bool includeReciprocal) {
    ReferenceState state(context, data->periodic);
    std::vector<Vec3>* forces = includeForces ? &state.forces : nullptr;
    energies = {};
    if (includeDirect) {
        DirectSum sum(*data, state, forces, energies);
        sum.addPairs();
        sum.addExceptions();
        energies.tail = data->tailCoefficient / state.box.volume();
    }
    if (includeReciprocal)
        energies.reciprocal =
            reciprocalChargeEnergy(state.positions, data->charges, data->coulombConstant, state.box,
                                   data->ewaldAlpha, grid, forces) +
            data->ewaldConstantEnergy(state.box.volume());
    return energies.lj + energies.tail + energies.coulomb + energies.reciprocal;
}

} // namespace OpenMMDreiding
