// Finds races by happens-before, whatever the schedule was.
//
// Only the end of a launch, a block's barrier and a warp's barrier order accesses. Blocks run one after another, so
// one clock, which ticks at each of those, tells whether an earlier access is ordered before the present one.
#pragma once

#include "program.h"

class Order {
  public:
    // A thread's number in the low bits, and the time above. One access may stand for several that were not ordered.
    using Access = u64;

    void start_launch() { launch_started_ = ++now_; }
    void start_block() { block_started_ = block_synced_ = ++now_; }
    void sync_block() { block_synced_ = ++now_; }
    void sync_warp(int warp) { warp_synced_[warp] = ++now_; }

    bool precedes(Access earlier, int thread) const {
        const u64 time = earlier >> kTimeShift;
        if (time < launch_started_) return true;
        if (time < block_started_) return false;
        if (time < block_synced_ || (earlier & kWho) == u64(thread)) return true;
        return is_in_warp_of(earlier, thread) && time < warp_synced_[thread / kLanes];
    }

    bool is_of_another_block(Access earlier) const { return earlier >> kTimeShift < block_started_; }

    // Returns an access that races with whatever would race with either.
    Access join(Access earlier, int thread) const {
        const Access present = now_ << kTimeShift | thread;
        if (precedes(earlier, thread)) return present;
        if (is_of_another_block(earlier)) return earlier;
        return present | (is_in_warp_of(earlier, thread) ? kManyLanes : kManyWarps);
    }

  private:
    static constexpr u64 kManyLanes = 1 << 10, kManyWarps = 1 << 11, kTimeShift = 12, kWho = (1 << kTimeShift) - 1;

    static bool is_in_warp_of(Access access, int thread) {
        return (access & kWho & ~kManyLanes) / kLanes == u64(thread / kLanes);
    }

    u64 now_ = 0, launch_started_ = 0, block_started_ = 0, block_synced_ = 0, warp_synced_[32] = {};
};

// The accesses to one place that a later one could race with.
struct History {
    Order::Access last[2][2] = {};  // by whether they write, and whether they are relaxed

    void add(const Order& order, int thread, bool writes, bool is_relaxed) {
        for (int wrote = !writes; wrote < 2; wrote++) {
            for (int was_relaxed = 0; was_relaxed < 2 - is_relaxed; was_relaxed++) {
                const Order::Access earlier = last[wrote][was_relaxed];
                if (order.precedes(earlier, thread)) continue;
                throw Fault(order.is_of_another_block(earlier) ? "a race between blocks" : "a race within a block");
            }
        }
        last[writes][is_relaxed] = order.join(last[writes][is_relaxed], thread);
    }
};
