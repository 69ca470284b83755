#pragma once

#include <map>
#include <memory>
#include <mutex>

namespace OpenMM {
class ContextImpl;
}

namespace OpenMMDreiding {

/** The one T of a Context. It is built from the arguments if need be, and lives while it is held.
 */
template <class T, class... Arguments>
std::shared_ptr<T> perContext(const OpenMM::ContextImpl& context, Arguments&&... arguments) {
    static std::mutex mutex;
    static std::map<const OpenMM::ContextImpl*, std::weak_ptr<T>> instances;
    const std::lock_guard lock(mutex);
    for (auto entry = instances.begin(); entry != instances.end();)
        entry = entry->second.expired() ? instances.erase(entry) : std::next(entry);
    std::shared_ptr<T> instance = instances[&context].lock();
    if (!instance)
        instances[&context] = instance = std::make_shared<T>(std::forward<Arguments>(arguments)...);
    return instance;
}

} // namespace OpenMMDreiding
