// Depth-first branching on vertices, with reductions and dual ascent at every node. It can pause and resume.
#pragma once

#include "../reduce/reduction.h"

namespace sg {

class BranchAndBound {
  public:
    // The network must outlive this.
    explicit BranchAndBound(const Network& network) : network_(network), open_{Reduction(network)} {}

    // Returns the best tree found that costs less than `upper`, if any. `upper` must never rise between calls.
    Tree search(i64 upper, Effort& effort, i64 most_work);

    // Whether no tree is cheaper than the last `upper` and the trees returned.
    bool finished() const { return open_.empty(); }

  private:
    enum class Verdict { kClosed, kShrunk, kBranch, kPaused };

    Verdict tighten(Reduction& node, Effort& effort, i64 most_work);
    void offer(const Reduction& node, const Tree& tree);
    void branch();

    const Network& network_;
    std::vector<Reduction> open_;
    Tree best_, guide_;
    i64 upper_ = kFar;
};

}  // namespace sg
