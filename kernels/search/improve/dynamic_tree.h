// The minimum spanning tree of a changing vertex set. Changes are a trial until they are committed or rolled back.
#pragma once

#include "../../cpu/union_find.h"
#include "../base/effort.h"
#include "../base/tree.h"

namespace sg {

class DynamicTree {
  public:
    struct Link {
        int vertex;
        i64 weight;
    };

    // The network is undirected, and the tree has an edge.
    DynamicTree(const Network& network, const Tree& tree);

    i64 cost() const { return cost_; }
    bool has(int vertex) const { return present_[vertex]; }
    bool are_linked(int a, int b) const { return up_[a].vertex == b || up_[b].vertex == a; }
    std::vector<int> vertices() const;

    // A vertex's neighbours in the set. During a trial it may still list those that the trial removed.
    Span<Link> contacts(int vertex) const {
        const Link* first = contacts_.data() + network_.first_arc(vertex);
        return {first, first + contact_count_[vertex]};
    }

    // The vertex must have a neighbour in the set. All of a trial's insertions come before its removals.
    void insert(int vertex, Effort& effort);

    // Removes a non-terminal if the rest stays connected at a cost of at most `most_cost`.
    bool remove(int vertex, i64 most_cost, Effort& effort);

    // Removes the leaves that the trial has made, unless they are terminals or pay for their edges.
    void prune();

    void commit(Effort& effort);
    void roll_back();

  private:
    struct Change {
        int vertex;
        Link up;
    };
    struct Crossing {
        i64 weight;
        int inside, outside;
    };
    struct Piece {
        std::vector<int> members = {0};
        std::vector<Crossing> edges;       // its members' edges that are not in the tree
        size_t size, scanned, edge_count;  // the vectors are longer
    };

    void set_present(int vertex, bool is_present) {
        cost_ += network_.prizes[vertex] * (present_[vertex] - is_present);
        present_[vertex] = is_present;
    }
    void hang(int vertex, Link up);
    void set_up(int vertex, Link up);
    void reroot(int vertex, Link up);
    void offer_edge(int vertex, Link link, Effort& effort);
    void scan(int member, int removed, i64 mark, i64 allowance, Piece& piece);
    bool find_crossings(int removed, int pieces, i64 allowance, Effort& effort);
    void add_contact(int vertex, Link link) { contacts_[network_.first_arc(vertex) + contact_count_[vertex]++] = link; }
    void drop_contact(int vertex, int neighbour);

    const Network& network_;
    std::vector<Link> up_, contacts_;
    std::vector<int> contact_count_, degree_;
    std::vector<char> present_;
    i64 cost_ = 0;

    std::vector<Change> changes_;
    std::vector<int> inserted_, removed_, loosened_;

    std::vector<i64> stamp_;
    i64 now_ = 0;
    std::vector<Piece> pieces_;
    std::vector<Crossing> crossings_;
    int largest_piece_ = 0;
    UnionFind groups_;
};

}  // namespace sg
