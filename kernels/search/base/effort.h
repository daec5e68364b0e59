// A task's random numbers and its count of work. Budgets are in work, never in time, so that a search repeats.
#pragma once

#include "../../core/random.h"
#include "../../cpu/workers.h"

namespace sg {

// A unit of work is about one arc scanned, and this is about a second of them. No single step may take many seconds,
// so that huge graphs still get to the search.
constexpr i64 kLongWork = 150'000'000;

class Effort {
  public:
    Effort(Stop& stop, u64 seed) : stop_(stop), state_(seed) {}

    // Returns true once time is up or a signal has come. Whatever was under way is then dropped.
    bool spend(i64 units) {
        work_ += units;
        if (work_ >= next_check_ && !stopped_) {
            next_check_ = work_ + kWorkPerCheck;
            stopped_ = stop_();
        }
        return stopped_;
    }

    bool stopped() const { return stopped_; }
    i64 work() const { return work_; }
    bool before(i64 work) const { return work_ < work && !stopped_; }

    u64 random() { return mix(state_ += kGoldenRatio); }
    int below(i64 count) { return sg::below(u32(random()), int(count)); }
    double uniform() { return double(random() >> 11) * 0x1p-53; }

    template <class Items>
    auto& pick(const Items& items) {
        return items[below(items.size())];
    }

  private:
    static constexpr i64 kWorkPerCheck = 8192;
    Stop& stop_;
    u64 state_;
    i64 work_ = 0, next_check_ = 0;
    bool stopped_ = false;
};

}  // namespace sg
