// The search for directed weights, to which vertex costs reduce. It uses only what holds for arcs: no reduction runs.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"

namespace sg {

class RootedSearch {
  public:
    // Each edge is an arc from a to b, and the root reaches every terminal.
    RootedSearch(Network network, int root, u64 seed, int width, int threads);

    void step(Stop& stop);

    const Tree& best() const { return best_; }
    i64 lower_bound() const { return lower_; }

  private:
    Tree grow(const ArcWeights& guide, Effort& effort) const;
    Tree explore(Tree tree, i64& bound, Effort& effort) const;
    ArcWeights guide_near(const Tree& tree, Effort& effort) const;

    const Network network_;
    ArcWeights weights_;
    const int root_;
    const u64 seed_;
    Workers workers_;
    i64 generation_ = 0, lower_ = 0;
    Tree best_;
    std::vector<Tree> walkers_;
};

}  // namespace sg
