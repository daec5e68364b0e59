#include "network.h"

#include <algorithm>

#include "../../cpu/union_find.h"

namespace sg {
namespace {

// Numbers the vertices that some edges touch, in time that depends on those edges alone. One per thread at a time.
class Numbering {
  public:
    explicit Numbering(int vertices) : number_(table()) {
        if (int(number_.size()) < vertices) number_.resize(vertices, -1);
    }
    ~Numbering() {
        for (int vertex : members) number_[vertex] = -1;
    }

    int add(int vertex) {
        if (number_[vertex] < 0) {
            members.push_back(vertex);
            number_[vertex] = int(members.size()) - 1;
        }
        return number_[vertex];
    }
    int operator[](int vertex) const { return number_[vertex]; }

    std::vector<int> members;

  private:
    static std::vector<int>& table() {
        thread_local std::vector<int> numbers;
        return numbers;
    }
    std::vector<int>& number_;
};

Tree span_numbered(const Network& network, const ArcWeights& weights, const std::vector<int>& edges,
                   const Numbering& number) {
    std::vector<std::pair<i64, int>> sorted;
    sorted.reserve(edges.size());
    for (int edge : edges) sorted.emplace_back(weights[2 * edge], edge);
    std::sort(sorted.begin(), sorted.end());

    // A leaf's one edge is the XOR of its edges' positions.
    const int count = int(number.members.size());
    UnionFind groups(count);
    std::vector<int> forest, degree(count), positions(count);
    for (const auto& [weight, edge] : sorted) {
        const int a = number[network.edges[edge].a], b = number[network.edges[edge].b];
        if (!groups.join(a, b)) continue;
        for (int end : {a, b}) {
            degree[end]++;
            positions[end] ^= int(forest.size());
        }
        forest.push_back(edge);
    }
    for (int start = 0; start < count; start++) {
        for (int leaf = start; degree[leaf] == 1 && !network.is_terminal[number.members[leaf]];) {
            const int position = positions[leaf];
            degree[leaf] = 0;
            leaf = number[network.edges[forest[position]].other(number.members[leaf])];
            forest[position] = -1;
            degree[leaf]--;
            positions[leaf] ^= position;
        }
    }
    Tree tree{{}, 0};
    for (int edge : forest) {
        if (edge < 0) continue;
        tree.edges.push_back(edge);
        tree.cost += weights[2 * edge];
    }
    return tree;
}

}  // namespace

Network::Network(std::vector<Edge> edge_list, std::vector<char> terminal_flags)
    : edges(std::move(edge_list)),
      weights(2 * edges.size()),
      is_terminal(std::move(terminal_flags)),
      starts_(is_terminal.size() + 1),
      arcs_(2 * edges.size()) {
    for (int vertex = 0; vertex < vertices(); vertex++) {
        if (is_terminal[vertex]) terminals.push_back(vertex);
    }
    for (const Edge& edge : edges) starts_[edge.a]++, starts_[edge.b]++;
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int index = edge_count() - 1; index >= 0; index--) {
        const Edge& edge = edges[index];
        arcs_[--starts_[edge.a]] = {edge.b, 2 * index};
        arcs_[--starts_[edge.b]] = {edge.a, 2 * index + 1};
        weights[2 * index] = weights[2 * index + 1] = edge.weight;
    }
}

Tree span_edges(const Network& network, const ArcWeights& weights, const std::vector<int>& edges) {
    Numbering number(network.vertices());
    for (int edge : edges) number.add(network.edges[edge].a), number.add(network.edges[edge].b);
    return span_numbered(network, weights, edges, number);
}

Tree span_vertices(const Network& network, const ArcWeights& weights, const std::vector<int>& vertices) {
    Numbering number(network.vertices());
    for (int vertex : vertices) number.add(vertex);
    std::vector<int> edges;
    for (int vertex : number.members) {
        for (Arc arc : network.arcs(vertex)) {
            if (vertex < arc.head && number[arc.head] >= 0) edges.push_back(arc.edge());
        }
    }
    return span_numbered(network, weights, edges, number);
}

std::vector<int> vertices_of(const Network& network, const Tree& tree) {
    Numbering number(network.vertices());
    for (int terminal : network.terminals) number.add(terminal);
    for (int edge : tree.edges) number.add(network.edges[edge].a), number.add(network.edges[edge].b);
    return number.members;
}

Network subnetwork(const Network& network, const std::vector<int>& edges, std::vector<int>* vertex_ids) {
    Numbering number(network.vertices());
    for (int terminal : network.terminals) number.add(terminal);
    std::vector<Edge> kept;
    for (int index : edges) {
        const Edge& edge = network.edges[index];
        kept.push_back({number.add(edge.a), number.add(edge.b), edge.weight});
    }
    std::vector<char> is_terminal(number.members.size());
    std::fill_n(is_terminal.begin(), network.terminals.size(), true);
    if (vertex_ids) *vertex_ids = number.members;
    return {std::move(kept), std::move(is_terminal)};
}

}  // namespace sg
