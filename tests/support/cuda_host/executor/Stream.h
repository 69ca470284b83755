#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace executor {

class Stream;

/// A point in a stream: all that had been queued at some time. An empty one has been reached.
struct Mark {
    std::shared_ptr<Stream> stream;
    size_t count = 0;

    /// Runs the stream up to here, and of other streams only what that depends on.
    void reach() const;
};

/// Work that runs in order, and only when something asks for its result.
class Stream : public std::enable_shared_from_this<Stream> {
public:
    void push(std::vector<Mark> after, std::function<void()> work);
    Mark end() { return {shared_from_this(), done + pending.size()}; }

private:
    friend struct Mark;

    struct Item {
        std::vector<Mark> after;
        std::function<void()> work;
    };
    std::deque<Item> pending;
    size_t done = 0;
};

} // namespace executor
