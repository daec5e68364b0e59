#include "../../cpu/union_find.h"
#include "../base/heap.h"
#include "../exact/branch_and_bound.h"
#include "offspring.h"

namespace sg {
namespace {

class Windows {
  public:
    Windows(const Network& network, Effort& effort)
        : network_(network),
          effort_(effort),
          number_(network.vertices(), -1),
          piece_(network.vertices()),
          distance_(network.vertices(), kFar),
          heap_(network.vertices()) {}

    // Returns whether the window was solved exactly.
    bool improve(Tree& tree, int size) {
        const std::vector<int> members = ball(network_.edges[effort_.pick(tree.edges)].a, size);
        const auto inside = [&](int edge) {
            return number_[network_.edges[edge].a] >= 0 && number_[network_.edges[edge].b] >= 0;
        };
        std::vector<int> kept;
        i64 inside_cost = 0;
        for (int edge : tree.edges) {
            if (inside(edge)) {
                inside_cost += network_.edges[edge].weight;
            } else {
                kept.push_back(edge);
            }
        }
        std::vector<int> edge_ids;
        const Network window = contract_outside(members, kept, edge_ids);
        for (int member : members) number_[member] = -1;
        if (window.terminals.size() < 2) return true;

        BranchAndBound solver(window);
        const Tree inner = solver.search(inside_cost + 1, effort_, effort_.work() + 1000 * window.size());
        if (inner.exists()) {
            for (int edge : inner.edges) kept.push_back(edge_ids[edge]);
            effort_.spend(10 * kept.size());
            tree = span_edges(network_, network_.weights, kept);
        }
        return solver.finished();
    }

  private:
    std::vector<int> ball(int centre, int size) {
        std::vector<int> members, touched{centre};
        heap_.offer(centre, distance_[centre] = 0);
        while (!heap_.empty() && int(members.size()) < size) {
            const auto [reached, vertex] = heap_.pop();
            number_[vertex] = int(members.size());
            members.push_back(vertex);
            effort_.spend(network_.degree(vertex) + 4);
            for (Arc arc : network_.arcs(vertex)) {
                // Noise varies the window's shape.
                const i64 length =
                    reached + network_.weights[arc.id] / 2 + 1 + effort_.below(2) * network_.weights[arc.id];
                if (length >= distance_[arc.head]) continue;
                touched.push_back(arc.head);
                heap_.offer(arc.head, distance_[arc.head] = length);
            }
        }
        heap_.clear();
        for (int vertex : touched) distance_[vertex] = kFar;
        return members;
    }

    // Each piece of the tree that stays becomes one terminal of the window.
    Network contract_outside(const std::vector<int>& members, const std::vector<int>& kept,
                             std::vector<int>& edge_ids) {
        const int count = int(members.size());
        int nodes = count;
        std::vector<char> is_terminal(count);
        for (int edge : kept) piece_[network_.edges[edge].a] = piece_[network_.edges[edge].b] = -1;
        for (int member : members) is_terminal[piece_[member] = number_[member]] = network_.is_terminal[member];
        UnionFind pieces(count + 2 * int(kept.size()));
        for (int edge : kept) {
            for (int end : {network_.edges[edge].a, network_.edges[edge].b}) {
                if (piece_[end] < 0) piece_[end] = nodes++;
                if (piece_[end] < count) is_terminal[piece_[end]] = true;
            }
            pieces.join(piece_[network_.edges[edge].a], piece_[network_.edges[edge].b]);
        }
        effort_.spend(2 * kept.size());
        std::vector<Edge> edges;
        for (int member : members) {
            const int own = pieces.find(number_[member]);
            if (own != number_[member]) is_terminal[number_[member]] = false;
            for (Arc arc : network_.arcs(member)) {
                if (number_[arc.head] < number_[member] || pieces.find(number_[arc.head]) == own) continue;
                edges.push_back({own, pieces.find(number_[arc.head]), network_.weights[arc.id]});
                edge_ids.push_back(arc.edge());
            }
        }
        return {std::move(edges), std::move(is_terminal)};
    }

    const Network& network_;
    Effort& effort_;
    std::vector<int> number_, piece_;
    std::vector<i64> distance_;
    Heap heap_;
};

}  // namespace

Tree solve_windows(const Network& network, Tree tree, int& size, Effort& effort, i64 most_work) {
    Windows windows(network, effort);
    do {
        const bool solved = windows.improve(tree, larger(size, 32));
        size = std::clamp(solved ? size + size / 16 : size - size / 6, 32, larger(network.vertices() / 2, 32));
    } while (effort.before(most_work));
    return span_vertices(network, network.weights, vertices_of(network, tree));
}

}  // namespace sg
