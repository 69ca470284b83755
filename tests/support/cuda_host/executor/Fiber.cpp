#include "Fiber.h"

#include "Failure.h"

#include <sys/mman.h>
#include <vector>

namespace executor {
namespace {

constexpr size_t STACK_BYTES = 512 << 10; // a CUDA thread's limit
constexpr size_t GUARD_BYTES = 64 << 10;

char* stackBottom(unsigned number) {
    static auto& stacks = *new std::vector<char*>;
    while (stacks.size() <= number) {
        void* memory = mmap(nullptr, GUARD_BYTES + STACK_BYTES, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        if (memory == MAP_FAILED || mprotect(memory, GUARD_BYTES, PROT_NONE) != 0)
            throw Failure(Status::OutOfMemory, "there is no memory for a thread's stack");
        stacks.push_back(static_cast<char*>(memory) + GUARD_BYTES);
    }
    return stacks[number];
}

} // namespace

#ifdef __x86_64__

// swapcontext() makes a system call. This keeps only the registers that a call must preserve.
asm(R"(
    .pushsection .text
    .globl switchStack
    .hidden switchStack
    .type switchStack, @function
switchStack:
    .irp name, rbx, rbp, r12, r13, r14, r15
    pushq %\name
    .endr
    movq %rsp, (%rdi)
    movq %rsi, %rsp
    .irp name, r15, r14, r13, r12, rbp, rbx
    popq %\name
    .endr
    ret
    .popsection
)");

void Fiber::prepare(unsigned stack, void (*entry)()) {
    constexpr int SAVED_REGISTERS = 6;
    // Stacks that all began at one offset in a page would evict each other from the cache.
    const size_t stagger = stack % 64 * 448;
    top = reinterpret_cast<void**>(stackBottom(stack) + STACK_BYTES - stagger);
    *--top = nullptr; // where a call would have left its return address
    *--top = reinterpret_cast<void*>(entry);
    top -= SAVED_REGISTERS;
}

#else

void Fiber::prepare(unsigned stack, void (*entry)()) {
    getcontext(&place);
    place.uc_stack.ss_sp = stackBottom(stack);
    place.uc_stack.ss_size = STACK_BYTES;
    makecontext(&place, entry, 0);
}

void Fiber::switchTo(Fiber& next) {
    swapcontext(&place, &next.place);
}

#endif

} // namespace executor
