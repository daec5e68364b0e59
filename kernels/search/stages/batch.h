// The turns of key-ga, which Python runs on the user's backend; see _memetic/batch_stage.py.
#pragma once

#include "stage.h"

namespace sg {

class BatchStage : public Stage {
  public:
    // On the CPU it seldom beats the other stages, so it starts small and grows only by setting records.
    double share(const Situation& situation) const override {
        const bool is_ready = situation.network().is_plain() && situation.elite.trees().size() >= kLeastElite;
        return is_ready && situation.network().edge_count() <= kMostEdges ? 0.02 : 0;
    }

    bool runs_outside() const override { return true; }
    Finding run(const Situation&, int, Effort&) override { return {}; }

  private:
    static constexpr size_t kLeastElite = 4;    // before that, the easy gains are the other stages'
    static constexpr int kMostEdges = 100'000;  // beyond, one turn takes seconds
};

}  // namespace sg
