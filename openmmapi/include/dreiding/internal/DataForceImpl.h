#pragma once

#include "dreiding/internal/Box.h"
#include "dreiding/internal/ForceKernel.h"
#include "openmm/Context.h"
#include "openmm/Kernel.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/internal/ForceImpl.h"

#include <numeric>

namespace OpenMMDreiding {

/** The Impl of a force that flattens itself into `Data` and has one kernel. */
template <class Owner, class Data, class Calculator = ForceKernel<Data>>
class DataForceImpl : public OpenMM::ForceImpl {
public:
    explicit DataForceImpl(const Owner& owner) : owner(owner) {
        forceGroup = owner.getForceGroup();
    }
    const Owner& getOwner() const override { return owner; }
    void updateContextState(OpenMM::ContextImpl&, bool&) override { calculator().beginStep(); }
    std::map<std::string, double> getDefaultParameters() override { return {}; }
    std::vector<std::string> getKernelNames() override { return {Calculator::Name()}; }

    double calcForcesAndEnergy(OpenMM::ContextImpl& context, bool includeForces, bool includeEnergy,
                               int groups) final {
        Request request = observation ? observation->request : Request();
        request.forces = includeForces;
        request.energy = includeEnergy;
        for (int term = 0; term < TermSet::capacity; term++)
            if (groups & groupFlags[term])
                request.terms.add(term);
        if (request.terms.empty())
            return 0;
        Result result = calculator().evaluate(context, request);
        if (!includeEnergy)
            return 0;
        const Box box = currentBox(context);
        for (int term = 0; term < TermSet::capacity; term++)
            if (request.terms.has(term))
                result.energies[term] += uniformEnergy(term, box);
        const double total = std::accumulate(result.energies.begin(), result.energies.end(), 0.0);
        if (observation)
            observation->result = std::move(result);
        return total;
    }

    /**
     * Evaluates every term at the Context's positions, for the energy and whichever other field
     * of the Result is wanted. It goes through the Context, so that the platform can prepare.
     */
    Result observe(OpenMM::ContextImpl& context, bool Request::* wanted) {
        Observation own;
        own.request.*wanted = true;
        int groups = 0;
        for (int flag : groupFlags)
            groups |= flag;
        observation = &own;
        try {
            context.getOwner().getState(OpenMM::State::Energy, false, groups);
        } catch (...) {
            observation = nullptr;
            throw;
        }
        observation = nullptr;
        return std::move(own.result);
    }

protected:
    /** A term that is in no force group is never computed. */
    void assignGroup(TermSet terms, int group) {
        for (int term = 0; term < TermSet::capacity; term++)
            if (terms.has(term))
                groupFlags[term] = static_cast<int>(1u << group);
    }

    /** The part of a term that does not depend on the positions. */
    virtual double uniformEnergy(int term, const Box& box) const { return 0; }

    void createKernel(OpenMM::ContextImpl& context, Data initial) {
        data = std::move(initial);
        kernel = context.getPlatform().createKernel(Calculator::Name(), context);
        calculator().setData(context, data);
    }
    void updateKernel(OpenMM::ContextImpl& context, Data updated) {
        data = std::move(updated);
        calculator().setData(context, data);
        context.systemChanged();
    }
    Calculator& calculator() { return kernel.getAs<Calculator>(); }
    const Calculator& calculator() const { return kernel.getAs<Calculator>(); }

    Box currentBox(OpenMM::ContextImpl& context) const {
        OpenMM::Vec3 vectors[3];
        context.getPeriodicBoxVectors(vectors[0], vectors[1], vectors[2]);
        return Box(vectors, data.periodic);
    }

    const Owner& owner;
    Data data;

private:
    struct Observation {
        Request request;
        Result result;
    };

    OpenMM::Kernel kernel;
    std::array<int, TermSet::capacity> groupFlags{};
    Observation* observation = nullptr;
};

} // namespace OpenMMDreiding
