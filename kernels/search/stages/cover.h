// Searches for a tree with fewer vertices, where all edges weigh about the same.
#pragma once

#include "../improve/covering.h"
#include "stage.h"

namespace sg {

class CoverStage : public Stage {
  public:
    double share(const Situation& situation) const override {
        return situation.suits_covering && situation.is_dense() ? 4 : 0;
    }

    void restart(const Network&, int lanes) override { lanes_ = std::vector<Lane>(lanes); }

    // A covering that finds nothing for long is started again from another tree, with more patience.
    Finding run(const Situation& situation, int index, Effort& effort) override {
        Lane& lane = lanes_[index];
        if (!lane.covering || lane.failures > 2 * lane.starts) {
            lane.covering = std::make_unique<Covering>(situation.network(), situation.elite.pick(effort));
            lane.starts++;
            lane.failures = 0;
        }
        Tree tree = lane.covering->advance(effort, situation.task_work);
        lane.failures = tree.exists() ? 0 : lane.failures + 1;
        return {std::move(tree)};
    }

  private:
    struct Lane {
        std::unique_ptr<Covering> covering;
        int starts = 0, failures = 0;
    };
    std::vector<Lane> lanes_;
};

}  // namespace sg
