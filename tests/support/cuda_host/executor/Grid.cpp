#include "Grid.h"

#include "Failure.h"
#include "Fiber.h"

#include <algorithm>
#include <cstring>

extern "C" {
/// Kernels read threadIdx and its kin from here.
executor::Position executorPosition;
}

namespace executor {
namespace {

using Lanes = unsigned;

enum class WarpOperation { Vote, Exchange };

/// What a lane brought to a warp operation, and what it takes away.
struct Meeting {
    WarpOperation operation;
    Lanes mask;
    unsigned sourceLane;
    unsigned long long value, result;
};

struct Warp {
    Lanes alive, unstarted, ready, inWarpOperation;
    Meeting meetings[WARP_SIZE];
};

unsigned lowest(Lanes lanes) {
    return __builtin_ctz(lanes);
}

/// A thread gets a stack of its own only once the thread before it has had to wait. A kernel that
/// never synchronizes therefore runs as a plain loop.
class Block {
public:
    const KernelEntry* kernel;
    void* const* arguments;
    unsigned size;
    bool ascending;
    alignas(64) char dynamicShared[MAX_SHARED_BYTES];

    void run() {
        warpCount = (size + WARP_SIZE - 1) / WARP_SIZE;
        for (unsigned w = 0; w < warpCount; w++) {
            Warp& warp = warps[w];
            const unsigned lanes = std::min(WARP_SIZE, size - w * WARP_SIZE);
            warp.alive = warp.unstarted = warp.ready = ~0u >> (WARP_SIZE - lanes);
            warp.inWarpOperation = 0;
        }
        stacksUsed = atBarrier = barrierYes = ended = 0;
        error.clear();
        current = ascending ? 0 : size - 1;
        chooseNext();
        host.switchTo(fiberOfCurrent());
        if (!error.empty())
            throw Failure(Status::LaunchFailed, error);
    }

    BlockVote barrier(int line, bool predicate) {
        if (atBarrier > 0 && line != barrierLine)
            fail("its threads wait at different barriers, in lines " + std::to_string(barrierLine) +
                 " and " + std::to_string(line));
        barrierLine = line;
        barrierYes += predicate;
        if (++atBarrier == size) {
            barrierResult = {barrierYes, size};
            atBarrier = barrierYes = 0;
            for (unsigned w = 0; w < warpCount; w++)
                warps[w].ready = warps[w].alive;
            yield(ascending ? 0 : size - 1);
        } else
            yield(current);
        return barrierResult;
    }

    unsigned long long meet(WarpOperation operation, Lanes mask, unsigned long long value,
                            unsigned sourceLane) {
        Warp& warp = warps[current / WARP_SIZE];
        const unsigned lane = current % WARP_SIZE;
        if (!(mask >> lane & 1))
            fail("a lane is not in the mask of its own warp operation");
        Meeting& own = warp.meetings[lane];
        own = {operation, mask, sourceLane, value, 0};
        warp.inWarpOperation |= 1u << lane;
        releaseIfComplete(warp, own);
        yield(current);
        return own.result;
    }

    [[noreturn]] void fail(std::string reason) {
        error = std::move(reason);
        leave(host);
    }

private:
    Warp warps[MAX_BLOCK_SIZE / WARP_SIZE];
    Fiber fibers[MAX_BLOCK_SIZE], host, discarded;
    unsigned warpCount, current, stacksUsed, ended, atBarrier, barrierYes;
    int barrierLine;
    BlockVote barrierResult;
    std::string error;

    /// As on the device, lanes that have ended are not waited for.
    static void releaseIfComplete(Warp& warp, const Meeting& wanted) {
        const Lanes group = wanted.mask & warp.alive;
        if (group & ~warp.inWarpOperation)
            return;
        Lanes ballot = 0;
        for (Lanes rest = group; rest; rest &= rest - 1) {
            const Meeting& other = warp.meetings[lowest(rest)];
            if (other.mask != wanted.mask || other.operation != wanted.operation)
                return;
            ballot |= Lanes(other.value != 0) << lowest(rest);
        }
        for (Lanes rest = group; rest; rest &= rest - 1) {
            Meeting& each = warp.meetings[lowest(rest)];
            if (each.operation == WarpOperation::Vote)
                each.result = ballot;
            else // The value of a lane that takes no part is undefined.
                each.result =
                    group >> each.sourceLane & 1 ? warp.meetings[each.sourceLane].value : ~0ull;
        }
        warp.inWarpOperation &= ~group;
        warp.ready |= group;
    }

    /// A warp runs for as long as it can, so that it gets as far as possible ahead of the others.
    bool chooseNext() {
        unsigned w = current / WARP_SIZE;
        for (unsigned tried = 1; !warps[w].ready; tried++) {
            if (tried == warpCount)
                return false;
            w = (w + (ascending ? 1 : warpCount - 1)) % warpCount;
        }
        Lanes& ready = warps[w].ready;
        const unsigned lane = ascending ? lowest(ready) : WARP_SIZE - 1 - __builtin_clz(ready);
        ready &= ~(1u << lane);
        executorPosition.thread.x = current = w * WARP_SIZE + lane;
        return true;
    }

    bool currentIsUnstarted() const {
        return warps[current / WARP_SIZE].unstarted >> current % WARP_SIZE & 1;
    }

    Fiber& fiberOfCurrent() {
        if (currentIsUnstarted())
            fibers[current].prepare(stacksUsed++, startThreads);
        return fibers[current];
    }

    void yield(unsigned searchFrom) {
        const unsigned waiting = current;
        current = searchFrom;
        if (!chooseNext())
            failAsStuck();
        if (current != waiting)
            fibers[waiting].switchTo(fiberOfCurrent());
    }

    [[noreturn]] void leave(Fiber& next) {
        discarded.switchTo(next);
        __builtin_unreachable();
    }

    [[noreturn]] void failAsStuck() {
        if (atBarrier == 0)
            fail("the lanes of a warp wait in different warp operations");
        fail("only " + std::to_string(atBarrier) + " of " + std::to_string(size) +
             " threads reach the barrier in line " + std::to_string(barrierLine));
    }

    [[noreturn]] void runThreads() {
        do {
            Warp& warp = warps[current / WARP_SIZE];
            const Lanes own = 1u << current % WARP_SIZE;
            warp.unstarted &= ~own;
            kernel->run(arguments);
            warp.alive &= ~own;
            for (Lanes rest = warp.inWarpOperation; rest; rest &= (rest - 1) & warp.inWarpOperation)
                releaseIfComplete(warp, warp.meetings[lowest(rest)]);
            if (++ended == size)
                leave(host);
            if (!chooseNext())
                failAsStuck();
        } while (currentIsUnstarted());
        leave(fibers[current]);
    }

    static void startThreads();
};

Block block;

void Block::startThreads() {
    block.runThreads();
}

} // namespace

void runGrid(const KernelEntry& kernel, void* const* arguments, GridShape shape, bool ascending) {
    block.kernel = &kernel;
    block.arguments = arguments;
    block.size = shape.threads;
    block.ascending = ascending;
    executorPosition = {{}, {}, {shape.threads, 1, 1}, {shape.blocks, 1, 1}};
    for (unsigned turn = 0; turn < shape.blocks; turn++) {
        executorPosition.block.x = ascending ? turn : shape.blocks - 1 - turn;
        std::fill(kernel.sharedBegin, kernel.sharedEnd, char(POISON));
        std::memset(block.dynamicShared, POISON, shape.dynamicSharedBytes);
        block.run();
    }
}

void* dynamicShared() {
    return block.dynamicShared;
}

BlockVote blockBarrier(int line, bool predicate) {
    return block.barrier(line, predicate);
}

unsigned warpVote(unsigned mask, bool predicate) {
    return block.meet(WarpOperation::Vote, mask, predicate, 0);
}

unsigned long long warpExchange(unsigned mask, unsigned long long value, unsigned sourceLane) {
    return block.meet(WarpOperation::Exchange, mask, value, sourceLane);
}

void trap(const char* reason) {
    block.fail(reason);
}

} // namespace executor
