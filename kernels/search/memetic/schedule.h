// Shares work among the stages of the search, by the graph's structure and by what has paid lately.
#pragma once

#include <array>

#include "../../core/portable.h"

namespace sg {

// Stages get their first turn in this order. STAGES in _memetic/search.py has the same order.
enum Stage { kBound, kWindows, kConstruct, kRecombine, kMutate, kAnneal, kCover, kProve, kBatch, kReduce, kStages };

class Schedule {
  public:
    void set_share(Stage stage, double share) { share_[stage] = share; }

    // Returns the stage that is furthest behind, and books a typical task's work to it.
    Stage take(i64 typical_work) {
        int next = -1;
        for (int stage = 0; stage < kStages; stage++) {
            if (share_[stage] > 0 && (next < 0 || booked_[stage] < booked_[next])) next = stage;
        }
        for (int stage = 0; stage < kStages; stage++) booked_[stage] = larger(booked_[stage], booked_[next]);
        charge(Stage(next), typical_work);
        return Stage(next);
    }

    void charge(Stage stage, i64 work) {
        if (share_[stage] > 0) booked_[stage] += double(work) / (share_[stage] * (1 + kMostBonus * credit_[stage]));
    }

    // Credit moves to the stages that set records.
    void reward(Stage stage) {
        for (double& credit : credit_) credit *= 0.8;
        credit_[stage] += 0.2;
    }

  private:
    static constexpr double kMostBonus = 3;
    std::array<double, kStages> share_{}, booked_{}, credit_{};
};

}  // namespace sg
