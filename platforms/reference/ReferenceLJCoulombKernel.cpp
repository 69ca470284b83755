#include "ReferenceLJCoulombKernel.h"

#include "ReferenceChargePme.h"
#include "ReferenceState.h"
#include "dreiding/internal/EwaldPlan.h"
#include "dreiding/internal/ImageSearch.h"
#include "dreiding/internal/LJCoulombTerms.h"
#include "openmm/System.h"

using OpenMM::Vec3;

namespace OpenMMDreiding {
namespace {

using Radial = PairFormulas<double>::Radial;

using Force = LJCoulombForce;

/** The sum over pairs in real space. */
class DirectSum {
public:
    DirectSum(const LJCoulombData& data, const ReferenceState& state, std::vector<Vec3>* forces,
              TermEnergies& energies)
        : data(data), positions(state.positions), box(state.box), forces(forces),
          energies(energies), terms(data) {}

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
                add(i, j, delta, terms.ljTerm(i, j, r, scale), terms.coulombTerm(i, j, r, scale));
            });
        }
    }

    void addExceptions() {
        for (const auto& [i, j, ljScale, coulombScale] : data.exceptions) {
            const Vec3 delta = box.nearestImage(positions[j] - positions[i]);
            const double r = std::sqrt(delta.dot(delta));
            add(i, j, delta, terms.ljTerm(i, j, r, ljScale),
                terms.coulombException(i, j, r, coulombScale));
        }
    }

private:
    void add(int i, int j, const Vec3& delta, Radial lj, Radial electric) {
        const double forceOverR = lj.forceOverR + electric.forceOverR;
        if (!std::isfinite(forceOverR))
            throw OpenMM::OpenMMException("LJCoulombForce: particles " + std::to_string(i) +
                                          " and " + std::to_string(j) + " overlap");
        energies[LJCoulombData::LJ] += lj.value;
        energies[LJCoulombData::Coulomb] += electric.value;
        if (forces) {
            (*forces)[i] -= delta * forceOverR;
            (*forces)[j] += delta * forceOverR;
        }
    }

    const LJCoulombData& data;
    const std::vector<Vec3>& positions;
    const Box& box;
    std::vector<Vec3>* forces;
    TermEnergies& energies;
    const LJCoulombTerms terms;
};

} // namespace

void ReferenceLJCoulombKernel::setData(OpenMM::ContextImpl& context, const LJCoulombData& data) {
    this->data = &data;
    if (data.coulombMethod == Force::Ewald && splineOrder == 0) {
        Vec3 box[3];
        context.getSystem().getDefaultPeriodicBoxVectors(box[0], box[1], box[2]);
        // A higher order than on the other platforms, because a plain FFT makes grids dear.
        splineOrder = data.ewaldTolerance < 1e-7 ? 12 : ewaldSplineOrder(data.ewaldTolerance) + 2;
        grid = data.pmeGrid(box, splineOrder);
    }
}

Result ReferenceLJCoulombKernel::evaluate(OpenMM::ContextImpl& context, const Request& request) {
    ReferenceState state(context, data->periodic);
    std::vector<Vec3>* forces = request.forces ? &state.forces : nullptr;
    Result result;
    if (request.terms.has(LJCoulombData::LJ)) {
        DirectSum sum(*data, state, forces, result.energies);
        sum.addPairs();
        sum.addExceptions();
    }
    if (request.terms.has(LJCoulombData::Reciprocal))
        result.energies[LJCoulombData::Reciprocal] =
            reciprocalChargeEnergy(state.positions, data->charges, data->coulombConstant, state.box,
                                   data->ewaldAlpha, grid, splineOrder, forces);
    return result;
}

} // namespace OpenMMDreiding
