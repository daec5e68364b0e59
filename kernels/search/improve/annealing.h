// Simulated annealing on the set of Steiner vertices, for graphs whose key paths are an edge or two long.
#pragma once

#include "dynamic_tree.h"

namespace sg {

// One cooling, which takes `length` work and can be spread over many calls.
class Annealing {
  public:
    // Temperatures are shares of the tree's mean edge weight.
    Annealing(const Network& network, const Tree& start, double hottest, double coldest, i64 length);

    // Returns the best tree of this call, if it is the best of the cooling so far.
    Tree advance(Effort& effort, i64 work);

    bool finished() const { return done_ >= length_; }

  private:
    void try_move(double temperature, Effort& effort);
    void remove_near(int vertex, i64 most_cost, Effort& effort);

    const Network& network_;
    DynamicTree tree_;
    std::vector<int> optional_, candidates_;
    double hottest_, coldest_;
    i64 length_, done_ = 0, best_cost_ = kFar;
};

}  // namespace sg
