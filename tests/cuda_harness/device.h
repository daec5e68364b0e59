// Just enough of CUDA to run the shipped kernels on a CPU: a fiber per thread, 32-lane warps, barriers, shuffles
// and atomics, under a seeded random schedule. It shows logic, not GPU speed or memory ordering.
#pragma once

#include <sanitizer/common_interface_defs.h>
#include <ucontext.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <numeric>
#include <random>
#include <vector>

#define __global__
#define __device__

struct Dimension {
    unsigned x;
};
inline Dimension threadIdx, blockIdx, blockDim, gridDim;

namespace harness {

constexpr size_t kStackBytes = 32 << 10;

struct Fiber {
    ucontext_t context;
    std::unique_ptr<char[]> stack{new char[kStackBytes]};
    unsigned long long offered = 0, seen[32] = {};
};

inline std::mt19937 random_numbers;
inline std::vector<std::unique_ptr<Fiber>> fibers;
inline std::vector<unsigned> runnable, at_barrier;
inline std::vector<int> waiting_in_warp;
inline std::function<void()> kernel;
inline std::unique_ptr<char[]> shared;
inline ucontext_t scheduler;
inline const void* scheduler_stack;
inline size_t scheduler_stack_bytes;
inline unsigned finished;

[[noreturn]] inline void fail(const char* cause) {
    std::fprintf(stderr, "harness: %s\n", cause);
    std::_Exit(1);
}

inline void pause() {
    void* fake_stack;
    __sanitizer_start_switch_fiber(&fake_stack, scheduler_stack, scheduler_stack_bytes);
    swapcontext(&fibers[threadIdx.x]->context, &scheduler);
    __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
}

inline void live() {
    __sanitizer_finish_switch_fiber(nullptr, &scheduler_stack, &scheduler_stack_bytes);
    for (;; pause()) {
        kernel();
        finished++;
    }
}

inline void run_block(size_t shared_bytes) {
    shared.reset(new char[shared_bytes]);
    std::memset(shared.get(), 0x5a, shared_bytes);
    while (fibers.size() < blockDim.x) {
        Fiber& fiber = *fibers.emplace_back(new Fiber);
        getcontext(&fiber.context);
        fiber.context.uc_stack = {fiber.stack.get(), 0, kStackBytes};
        makecontext(&fiber.context, live, 0);
        fiber.context.uc_stack = {};  // or the address sanitizer forgets the stack's red zones at every switch
    }
    runnable.resize(blockDim.x);
    std::iota(runnable.begin(), runnable.end(), 0);
    waiting_in_warp.assign(blockDim.x / 32 + 1, 0);
    // Half the blocks stay with the threads that were released last, which lets one warp run far ahead.
    const size_t window = random_numbers() % 2 ? 32 : 1024;
    std::shuffle(runnable.begin(), runnable.end(), random_numbers);
    for (finished = 0; !runnable.empty();) {
        std::swap(runnable.end()[-1 - long(random_numbers() % std::min(window, runnable.size()))], runnable.back());
        threadIdx.x = runnable.back();
        runnable.pop_back();
        void* fake_stack;
        __sanitizer_start_switch_fiber(&fake_stack, fibers[threadIdx.x]->stack.get(), kStackBytes);
        swapcontext(&scheduler, &fibers[threadIdx.x]->context);
        __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
    }
    if (finished < blockDim.x) fail("some threads wait at a barrier or shuffle that the others never reach");
}

// Returns what each lane of this thread's warp offered.
inline const unsigned long long* exchange(unsigned mask, unsigned long long value) {
    if (mask != 0xffffffffu) fail("only whole warps are supported");
    const unsigned first = threadIdx.x / 32 * 32;
    Fiber& own = *fibers[threadIdx.x];
    own.offered = value;
    if (++waiting_in_warp[first / 32] == 32) {
        waiting_in_warp[first / 32] = 0;
        unsigned long long offers[32];
        for (unsigned lane = 0; lane < 32; lane++) offers[lane] = fibers[first + lane]->offered;
        for (unsigned lane = 0; lane < 32; lane++) {
            std::memcpy(fibers[first + lane]->seen, offers, sizeof offers);
            runnable.push_back(first + lane);
        }
    }
    pause();
    return own.seen;
}

}  // namespace harness

inline void* dynamic_shared() { return harness::shared.get(); }

inline void __syncthreads() {
    using namespace harness;
    at_barrier.push_back(threadIdx.x);
    if (at_barrier.size() == blockDim.x) runnable.swap(at_barrier);
    harness::pause();
}

template <class T>
T __shfl_xor_sync(unsigned mask, T value, int offset) {
    const auto* offers = harness::exchange(mask, value);
    return T(offers[threadIdx.x % 32 ^ offset]);
}

template <class T>
T __shfl_up_sync(unsigned mask, T value, unsigned offset) {
    const auto* offers = harness::exchange(mask, value);
    return threadIdx.x % 32 < offset ? value : T(offers[threadIdx.x % 32 - offset]);
}

inline unsigned __ballot_sync(unsigned mask, bool vote) {
    const auto* offers = harness::exchange(mask, vote);
    unsigned votes = 0;
    for (int lane = 0; lane < 32; lane++) votes |= unsigned(offers[lane]) << lane;
    return votes;
}

inline unsigned atomicMin(unsigned* address, unsigned value) {
    if (harness::random_numbers() % 8 == 0) {
        harness::runnable.push_back(threadIdx.x);
        harness::pause();
    }
    const unsigned old = *address;
    *address = std::min(old, value);
    return old;
}
