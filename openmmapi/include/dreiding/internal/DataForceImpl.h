#pragma once

#include "openmm/Kernel.h"
#include "openmm/internal/ContextImpl.h"
#include "openmm/internal/ForceImpl.h"

namespace OpenMMDreiding {

/** The Impl of a force that flattens itself into `Data` and has one kernel. */
template <class Owner, class Data, class Calculator>
class DataForceImpl : public OpenMM::ForceImpl {
public:
    explicit DataForceImpl(const Owner& owner) : owner(owner) {
        forceGroup = owner.getForceGroup();
    }
    const Owner& getOwner() const override { return owner; }
    void updateContextState(OpenMM::ContextImpl&, bool&) override {}
    std::map<std::string, double> getDefaultParameters() override { return {}; }
    std::vector<std::string> getKernelNames() override { return {Calculator::Name()}; }

protected:
    void createKernel(OpenMM::ContextImpl& context, Data initial) {
        data = std::move(initial);
        kernel = context.getPlatform().createKernel(Calculator::Name(), context);
        calculator().initialize(context.getSystem(), data);
    }
    void updateKernel(OpenMM::ContextImpl& context, Data updated) {
        data = std::move(updated);
        calculator().copyParametersToContext(context, data);
        context.systemChanged();
    }
    Calculator& calculator() { return kernel.getAs<Calculator>(); }
    const Calculator& calculator() const { return kernel.getAs<Calculator>(); }

    static int groupFlag(int group) { return static_cast<int>(1u << group); }
    static bool includes(int groups, int group) { return (groups & groupFlag(group)) != 0; }

    const Owner& owner;
    Data data;

private:
    OpenMM::Kernel kernel;
};

} // namespace OpenMMDreiding
