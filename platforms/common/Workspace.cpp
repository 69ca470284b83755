#include "Workspace.h"

using namespace OpenMM;

namespace OpenMMDreiding {

// OpenMM owns these three, and calls them only while the Context's kernels exist. With several
// devices, it calls the first two on a worker thread.

class Workspace::Before : public ComputeContext::ForcePreComputation {
public:
    explicit Before(Workspace& workspace) : workspace(workspace) {}

    void computeForceAndEnergy(bool, bool includeEnergy, int) override {
        workspace.includeEnergy = includeEnergy;
        workspace.entered = false;
        // After an exception, the side queue may have added to forces that were just cleared.
        ComputeContext& cc = workspace.device.cc;
        if (workspace.side.join())
            cc.clearBuffer(cc.getLongForceBuffer());
    }

private:
    Workspace& workspace;
};

class Workspace::After : public ComputeContext::ForcePostComputation {
public:
    explicit After(const std::shared_ptr<Workspace>& workspace) : workspace(workspace) {}

    double computeForceAndEnergy(bool includeForces, bool includeEnergy, int) override {
        Workspace& own = *workspace.lock();
        if (!own.entered)
            return 0;
        own.side.join();
        return own.monitor.endEvaluation(includeForces, includeEnergy);
    }

    const std::weak_ptr<Workspace> workspace;
};

class Workspace::OnReorder : public ComputeContext::ReorderListener {
public:
    explicit OnReorder(Monitor& monitor) : monitor(monitor) {}
    void execute() override { monitor.expireLists(); }

private:
    Monitor& monitor;
};

std::shared_ptr<Workspace> Workspace::of(ContextImpl& context) {
    ComputeContext& cc = firstComputeContext(context);
    for (ComputeContext::ForcePostComputation* hook : cc.getPostComputations())
        if (const auto* own = dynamic_cast<After*>(hook))
            return own->workspace.lock();
    const ContextSelector selector(cc);
    const auto workspace = std::make_shared<Workspace>(context);
    cc.addPreComputation(new Before(*workspace));
    cc.addPostComputation(new After(workspace));
    cc.addReorderListener(new OnReorder(workspace->monitor));
    return workspace;
}

Workspace::Workspace(ContextImpl& context)
    : device(context), side(device, allowsSecondQueue(context)) {}

SiteOrder& Workspace::order(bool periodic) {
    if (!orders[periodic])
        orders[periodic].emplace(monitor, periodic);
    return *orders[periodic];
}

std::shared_ptr<TileList> Workspace::tiles(bool periodic, double cutoff,
                                           const AtomPairs& exclusions) {
    for (const std::weak_ptr<TileList>& held : tileLists)
        if (const auto list = held.lock();
            list && list->serves(order(periodic), cutoff, exclusions))
            return list;
    const auto list = std::make_shared<TileList>(order(periodic), cutoff, exclusions);
    tileLists.push_back(list);
    return list;
}

void Workspace::enter() {
    if (!std::exchange(entered, true))
        monitor.beginEvaluation(includeEnergy);
}

} // namespace OpenMMDreiding
