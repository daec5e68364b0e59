// A tree as an arc into each vertex, with local moves that hold for any network. It is no minimum spanning tree of its
// vertices, as DynamicTree is, but it needs no symmetry, and its moves lay whole paths.
#pragma once

#include "../base/effort.h"
#include "../base/heap.h"
#include "../base/tree.h"

namespace sg {

// A move returns whether it ends in a tree that costs at most `most_cost`. Either way it is a trial until it is
// committed or rolled back, and only a move that succeeded may be committed or followed by another.
class ArcTree {
  public:
    ArcTree(const Network& network, const Tree& tree, Effort& effort);

    i64 cost() const { return cost_; }
    bool has(int vertex) const { return entry_[vertex] != kAbsent; }
    std::vector<int> vertices() const;

    // Replaces the path that leads to a vertex of the tree.
    bool rehang(int vertex, i64 most_cost, Effort& effort);

    // Takes a vertex out with the paths that serve only it, and hangs its branches elsewhere.
    bool eliminate(int vertex, i64 most_cost, Effort& effort);

    // Adds a vertex, which takes over the neighbours that it serves better and the prizes that it can pay for.
    bool insert(int vertex, i64 most_cost, Effort& effort);

    // The vertices that lost a branch to the last insertion, and so may be needless now.
    const std::vector<int>& relieved() const { return relieved_; }

    void commit() { changes_.clear(); }
    size_t mark() const { return changes_.size(); }
    void roll_back(size_t mark = 0);

  private:
    static constexpr int kAbsent = -1, kTop = -2;  // in place of an entering arc
    struct Change {
        int vertex, entry;
    };

    int parent(int vertex) const { return network_.tail(entry_[vertex]); }
    bool is_needless(int vertex, int children) const;
    void hang(int vertex, int entry);
    void set_entry(int vertex, int entry);
    void prune_from(int vertex);
    void loosen(int vertex);
    i64 freed_by_loosening(int vertex, Effort& effort) const;
    int top_of(int vertex, Effort& effort) const;
    bool attach(int top, i64 most_cost, Effort& effort);
    void offer_entrances(int top, Effort& effort);
    void lay_path(int arc);

    const Network& network_;
    int root_;
    std::vector<int> entry_, children_;
    i64 cost_ = 0;
    std::vector<Change> changes_;

    Heap heap_;
    std::vector<i64> distance_;
    std::vector<int> onward_, touched_, orphans_, chosen_, relieved_;
    std::vector<i64> stamp_;
    i64 now_ = 0;
};

}  // namespace sg
