#include "Stream.h"

namespace executor {

void Stream::push(std::vector<Mark> after, std::function<void()> work) {
    pending.push_back({std::move(after), std::move(work)});
}

// An item depends only on items queued before it, so this never comes back to the one in hand.
void Mark::reach() const {
    while (stream && stream->done < count) {
        const Stream::Item item = std::move(stream->pending.front());
        stream->pending.pop_front();
        for (const Mark& mark : item.after)
            mark.reach();
        if (item.work)
            item.work();
        stream->done++;
    }
}

} // namespace executor
