// Shares work among the stages of the search, by what each asks for and by what has paid lately.
#pragma once

#include <vector>

#include "../../core/portable.h"

namespace sg {

class Schedule {
  public:
    explicit Schedule(size_t stages) : share_(stages), booked_(stages), credit_(stages) {}

    void set_share(int stage, double share) { share_[stage] = share; }

    // Returns the stage that is furthest behind, and books a typical task's work to it. Some stage must have a share.
    int take(i64 typical_work) {
        int next = -1;
        for (int stage = 0; stage < int(share_.size()); stage++) {
            if (share_[stage] > 0 && (next < 0 || booked_[stage] < booked_[next])) next = stage;
        }
        for (double& booked : booked_) booked = larger(booked, booked_[next]);
        charge(next, typical_work);
        return next;
    }

    void charge(int stage, i64 work) {
        if (share_[stage] > 0) booked_[stage] += double(work) / (share_[stage] * (1 + kMostBonus * credit_[stage]));
    }

    // Credit moves to the stages that set records.
    void reward(int stage) {
        for (double& credit : credit_) credit *= 1 - kCreditPerRecord;
        credit_[stage] += kCreditPerRecord;
    }

  private:
    static constexpr double kMostBonus = 3, kCreditPerRecord = 0.2;
    std::vector<double> share_, booked_, credit_;
};

}  // namespace sg
