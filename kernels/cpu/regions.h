// Keeps Kruskal inside the cache on large graphs with small separators, such as grids and road networks.
//
// Sorted edges jump all over a graph, so each region is done alone. There, an edge that joins a component with no
// border vertex is in the forest for certain, and one that closes a cycle is not. What is left, the edges between
// border vertices' components and the edges between regions, goes to one small Kruskal per individual.
#pragma once

#include <memory>
#include <vector>

#include "lanes.h"
#include "union_find.h"

namespace sg {

class Regions {
  public:
    struct Scratch {
        std::vector<CacheLine> lanes;
        std::vector<u32> presence, live;  // a bit per lane, for each vertex and each crossing
        std::vector<BorderLink> links, sorted, spare;
        UnionFind groups;
    };

    // Returns null if the graph fits the cache as it is, or has no small separators.
    static std::unique_ptr<Regions> of(const SortedGraph& graph);

    void evaluate(const LaneKernels& kernels, Block& block, Scratch& scratch) const;

  private:
    struct Crossing {
        BorderLink link;
        int tail, head;
    };

    explicit Regions(const SortedGraph& graph) : graph_(graph) {}
    void lay_out(const std::vector<int>& region_of, const std::vector<char>& on_border, int count);
    void join_borders(int lane, const BorderLink* first, const BorderLink* last, i64& cost, int& parts,
                      Scratch& scratch) const;

    SortedGraph graph_;
    std::vector<Region> regions_;  // they point into the arrays below
    std::vector<int> vertex_ids_, edge_ids_, tails_, heads_;
    std::vector<i64> weights_;
    std::vector<Crossing> crossings_;
    int borders_ = 0;
};

}  // namespace sg
