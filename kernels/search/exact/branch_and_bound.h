// Depth-first branching on vertices, with reductions and dual ascent at every node. It can pause and resume.
#pragma once

#include "../reduce/reduction.h"

namespace sg {

// For a network with no terminal: excludes a prized vertex, and every vertex from which a path to it pays for itself.
// A tree that touches those can take the vertex at no loss, so a best tree has the vertex or survives this edit.
Edit without_surroundings(const Network& network, int centre);

class BranchAndBound {
  public:
    // The network must outlive this.
    explicit BranchAndBound(const Network& network) : network_(network), open_{Reduction(network)} {}

    // Searches only the trees that survive an edit.
    BranchAndBound(const Network& network, const Edit& edit) : network_(network), open_{Reduction(network, edit)} {}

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
