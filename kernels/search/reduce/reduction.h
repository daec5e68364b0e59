// A smaller problem with the same optimum, and the way back to the edges that it came from.
#pragma once

#include "../base/effort.h"
#include "../base/lineage.h"
#include "../base/network.h"

namespace sg {

// What one test decided about a network.
struct Edit {
    // An edge in place of a path.
    struct Shortcut {
        int a, b;
        std::vector<int> path;
    };

    explicit Edit(const Network& network) : deleted(network.edges.size()) {}

    void delete_vertex(const Network& network, int vertex) {
        for (Arc arc : network.arcs(vertex)) deleted[arc.edge()] = true;
    }

    std::vector<char> deleted;
    std::vector<int> contracted;  // paid for at once; the merged vertex is a terminal if either end was
    std::vector<int> new_terminals;
    std::vector<Shortcut> shortcuts;
};

// Once made, the network is connected, has positive weights and has no parallel edges, unless it is infeasible.
class Reduction {
  public:
    explicit Reduction(const Network& base);

    // Returns how many edges went.
    int apply(const Edit& edit);

    // Repeats every test until a round gains little or `most_work` is reached.
    void reduce(Effort& effort, i64 most_work = kFar);

    // Returns base edges that join the base's terminals for no more than the tree's cost plus fixed_cost.
    std::vector<int> lift(const std::vector<int>& edges) const;

    // Returns the edges that stand wholly for these base edges.
    std::vector<int> project(const std::vector<int>& base_edges) const;

    bool solved() const { return network.terminals.size() <= 1; }

    Network network;
    i64 fixed_cost = 0;
    bool infeasible = false;

  private:
    void rebuild(const Network& from, const Edit& edit);
    int reduce_by_degree(Effort& effort);

    Lineage lineage_;
    std::vector<int> origin_;  // of each edge, in the lineage
    std::vector<int> fixed_;
};

}  // namespace sg
