// The whole table for few terminals, which serves any network, and those where the pruned one prunes little.
#pragma once

#include "../exact/few_terminals.h"
#include "stage.h"

namespace sg {

class FewTerminalsStage : public Stage {
  public:
    // The table cannot pause, so it waits until the other stages have had half the work that it will take.
    double share(const Situation& situation) const override {
        return few_terminals_work(situation.network()) < smaller(kMostWork, 2 * situation.work_so_far) ? kAtOnce : 0;
    }

    bool has_one_lane() const override { return true; }

    Finding run(const Situation& situation, int, Effort& effort) override {
        const Tree tree = solve_few_terminals(situation.network(), effort);
        return {tree, tree.exists() ? tree.cost : 0};
    }

  private:
    static constexpr i64 kMostWork = 4 * kLongWork;
    static constexpr double kAtOnce = 100;
};

}  // namespace sg
