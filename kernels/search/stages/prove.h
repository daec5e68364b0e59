// An exact search of the whole kernel, a slice at a time.
#pragma once

#include "../exact/branch_and_bound.h"
#include "../exact/few_terminals.h"
#include "stage.h"

namespace sg {

class ProveStage : public Stage {
  public:
    double share(const Situation& situation) const override {
        if (few_terminals_work(situation.network()) < kMostTableWork) return 2;
        if (!situation.is_small() || situation.gap() > kHopelessGap) return 0;
        return situation.gap() < kHopefulGap ? 1.5 : 0.3;
    }

    bool has_one_lane() const override { return true; }

    // A search under way is worth more than a kernel that is only a little smaller.
    void restart(const Network& network, int) override {
        if (solver_ && 4 * network.size() < 3 * kernel_->network.size()) solver_.reset();
    }

    Finding run(const Situation& situation, int, Effort& effort) override {
        if (!solver_) kernel_ = situation.kernel, solver_ = std::make_unique<BranchAndBound>(kernel_->network);
        // The table cannot pause, so it waits until the other stages have had twice the work that it will take.
        if (few_terminals_work(situation.network()) < smaller(kMostTableWork, situation.work_so_far / 2)) {
            const Tree tree = solve_few_terminals(situation.network(), effort);
            return {tree, tree.exists() ? tree.cost : 0};
        }
        const i64 upper = situation.upper + situation.kernel->fixed_cost - kernel_->fixed_cost;
        const Tree tree = solver_->search(upper, effort, situation.task_work);
        return {tree, solver_->finished() ? smaller(upper, tree.cost) : 0, {}, kernel_};
    }

  private:
    static constexpr i64 kMostTableWork = 4 * kLongWork;
    // Branching on dual ascent's bound closes gaps of about this size, and hardly ever three times that.
    static constexpr double kHopefulGap = 0.01, kHopelessGap = 0.03;

    std::shared_ptr<const Reduction> kernel_;
    std::unique_ptr<BranchAndBound> solver_;
};

}  // namespace sg
