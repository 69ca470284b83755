#pragma once

#include "device/Monitor.h"
#include "device/SideQueue.h"
#include "dreiding/internal/ForceKernel.h"
#include "lists/TileList.h"
#include <utility>

namespace OpenMMDreiding {

/** What all our forces in one Context share on the device. */
class Workspace {
public:
    /** The Context's only one, which lives as long as a kernel holds it. */
    static std::shared_ptr<Workspace> of(OpenMM::ContextImpl& context);

    explicit Workspace(OpenMM::ContextImpl& context);

    /** The atoms, sorted in space. */
    SiteOrder& order(bool periodic);

    /** The pairs of that order within a cutoff. Forces that ask for the same list get the same. */
    std::shared_ptr<TileList> tiles(bool periodic, double cutoff, const AtomPairs& exclusions);

    /** Call when a force starts its work. */
    void enter();

    const Device device;
    Monitor monitor{device};
    SideQueue side;

private:
    class Before;
    class After;
    class OnReorder;

    bool includeEnergy = false, entered = false;
    std::optional<SiteOrder> orders[2];
    std::vector<std::weak_ptr<TileList>> tileLists;
};

/** The base of each force's kernel. `Interface` is its ForceKernel. */
template <class Interface> class CommonKernel : public Interface {
public:
    CommonKernel(const std::string& name, const OpenMM::Platform& platform,
                 OpenMM::ContextImpl& context)
        : Interface(name, platform), workspace(Workspace::of(context)) {}

    void beginStep() final { monitor.beginStep(); }

    Result evaluate(OpenMM::ContextImpl& context, const Request& request) final {
        const Device::Scope scope(device);
        workspace->enter();
        return queueWork(request);
    }

protected:
    virtual Result queueWork(const Request& request) = 0;

    /** Call from setData. */
    void reportAs(Monitor::Reporter reporter) {
        if (!std::exchange(named, true))
            status.reporter = monitor.addReporter(std::move(reporter));
        monitor.distrust();
    }

    const std::shared_ptr<Workspace> workspace;
    const Device& device = workspace->device;
    Monitor& monitor = workspace->monitor;
    DeviceStatus status{monitor};

private:
    bool named = false;
};

} // namespace OpenMMDreiding
