// Shares work among the stages of the search, by what each asks for and by what has paid lately.
#pragma once

#include <vector>

#include "../../core/portable.h"

namespace sg {

class Schedule {
  public:
    explicit Schedule(size_t stages) : share_(stages), saved_(stages), credit_(stages) {}

    void set_share(int stage, double share) { share_[stage] = share; }

    // Stages save up work at the rate of their shares. Returns the first that can pay for a typical task, and charges
    // that to it. Some stage must have a share.
    int take(i64 typical_work) {
        const auto wait = [&](int stage) { return (double(typical_work) - saved_[stage]) / rate(stage); };
        int next = -1;
        for (int stage = 0; stage < int(share_.size()); stage++) {
            if (share_[stage] > 0 && (next < 0 || wait(stage) < wait(next))) next = stage;
        }
        const double waited = larger(wait(next), 0.0);
        for (int stage = 0; stage < int(share_.size()); stage++) saved_[stage] += waited * rate(stage);
        charge(next, typical_work);
        return next;
    }

    void charge(int stage, i64 work) { saved_[stage] -= double(work); }

    // Credit moves to the stages that set records.
    void reward(int stage) {
        for (double& credit : credit_) credit *= 1 - kCreditPerRecord;
        credit_[stage] += kCreditPerRecord;
    }

  private:
    static constexpr double kMostBonus = 3, kCreditPerRecord = 0.2;

    double rate(int stage) const { return share_[stage] * (1 + kMostBonus * credit_[stage]); }

    std::vector<double> share_, saved_, credit_;
};

}  // namespace sg
