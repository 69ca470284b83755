#include "device/SideQueue.h"

namespace OpenMMDreiding {

void SideQueue::fork(const std::function<void()>& queueWork) {
    if (!allowed)
        return queueWork();
    OpenMM::ComputeContext& cc = device.cc;
    if (!queue) {
        started = cc.createEvent();
        finished = cc.createEvent();
        queue = cc.createQueue();
    }
    started->enqueue();
    started->queueWait(queue);
    cc.setCurrentQueue(queue);
    try {
        queueWork();
        finished->enqueue();
    } catch (...) {
        cc.restoreDefaultQueue();
        throw;
    }
    cc.restoreDefaultQueue();
    busy = true;
}

bool SideQueue::join() {
    if (!busy)
        return false;
    finished->queueWait(device.cc.getCurrentQueue());
    busy = false;
    return true;
}

} // namespace OpenMMDreiding
