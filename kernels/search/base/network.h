// The graph that the search works on, and its trees.
#pragma once

#include <utility>
#include <vector>

#include "../../core/portable.h"

namespace sg {

// Above any sum of weights, and small enough that three of them add up without overflow.
constexpr i64 kFar = 1LL << 61;

struct Edge {
    int a, b;
    i64 weight;

    int other(int end) const { return a ^ b ^ end; }
};

// Edge e is arc 2e from a to b and arc 2e + 1 back, so `id ^ 1` is an arc's reverse.
struct Arc {
    int head, id;

    int edge() const { return id >> 1; }
};

// Indexed by arc. An arc that weighs kFar does not exist.
using ArcWeights = std::vector<i64>;

template <class T>
struct Span {
    const T *first, *last;

    const T* begin() const { return first; }
    const T* end() const { return last; }
    int size() const { return int(last - first); }
    const T& operator[](int index) const { return first[index]; }
};

class Network {
  public:
    Network() = default;
    Network(std::vector<Edge> edges, std::vector<char> is_terminal);

    int vertices() const { return int(is_terminal.size()); }
    int edge_count() const { return int(edges.size()); }
    i64 size() const { return vertices() + 2 * i64(edges.size()); }
    Span<Arc> arcs(int vertex) const { return {arcs_.data() + starts_[vertex], arcs_.data() + starts_[vertex + 1]}; }
    int degree(int vertex) const { return starts_[vertex + 1] - starts_[vertex]; }
    int first_arc(int vertex) const { return starts_[vertex]; }
    int tail(int arc) const { return arc & 1 ? edges[arc >> 1].b : edges[arc >> 1].a; }

    std::vector<Edge> edges;
    ArcWeights weights;
    std::vector<char> is_terminal;
    std::vector<int> terminals;

  private:
    std::vector<int> starts_;
    std::vector<Arc> arcs_;
};

struct Tree {
    std::vector<int> edges;
    i64 cost = kFar;

    bool exists() const { return cost < kFar; }
};

// The minimum spanning forest of some edges, which may repeat, without its non-terminal leaves. Edges come out
// lightest first.
Tree span_edges(const Network& network, const ArcWeights& weights, const std::vector<int>& edges);

// The same for all the edges among some vertices, which may repeat.
Tree span_vertices(const Network& network, const ArcWeights& weights, const std::vector<int>& vertices);

std::vector<int> vertices_of(const Network& network, const Tree& tree);

// The graph on some of a network's edges. Edge i of the result is edges[i]; `vertex_ids` maps vertices back.
Network subnetwork(const Network& network, const std::vector<int>& edges, std::vector<int>* vertex_ids = nullptr);

}  // namespace sg
