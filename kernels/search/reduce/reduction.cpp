#include "reduction.h"

#include <algorithm>

#include "../../cpu/union_find.h"
#include "tests.h"

namespace sg {
namespace {

struct TracedEdge {
    Edge edge;
    int origin;
};

// Groups edges by their lower end and keeps the lightest of each pair.
std::vector<TracedEdge> without_parallels(const std::vector<TracedEdge>& edges, int vertices) {
    std::vector<int> starts(vertices + 1), order(edges.size()), latest(vertices, -1);
    for (const auto& [edge, origin] : edges) starts[edge.a + 1]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (int index = 0; index < int(edges.size()); index++) order[starts[edges[index].edge.a]++] = index;
    std::vector<TracedEdge> kept;
    kept.reserve(edges.size());
    for (int index : order) {
        const Edge& edge = edges[index].edge;
        int& twin = latest[edge.b];
        if (twin < 0 || kept[twin].edge.a != edge.a) {
            twin = int(kept.size());
            kept.push_back(edges[index]);
        } else if (edge.weight < kept[twin].edge.weight) {
            kept[twin] = edges[index];
        }
    }
    return kept;
}

}  // namespace

Reduction::Reduction(const Network& base) : lineage_(base.edge_count()), origin_(base.edge_count()) {
    std::iota(origin_.begin(), origin_.end(), 0);
    Edit edit(base);
    for (int edge = 0; edge < base.edge_count(); edge++) {
        if (base.edges[edge].weight == 0) edit.contracted.push_back(edge);
    }
    rebuild(base, edit);
}

int Reduction::apply(const Edit& edit) {
    const bool deletes = std::find(edit.deleted.begin(), edit.deleted.end(), true) != edit.deleted.end();
    if (!deletes && edit.contracted.empty() && edit.new_terminals.empty()) return 0;
    const int before = network.edge_count();
    rebuild(network, edit);
    return before - network.edge_count();
}

void Reduction::rebuild(const Network& from, const Edit& edit) {
    UnionFind merged(from.vertices());
    for (int edge : edit.contracted) {
        if (!merged.join(from.edges[edge].a, from.edges[edge].b)) continue;
        fixed_.push_back(origin_[edge]);
        fixed_cost = smaller(fixed_cost + from.edges[edge].weight, kFar);
    }
    std::vector<TracedEdge> edges;
    edges.reserve(from.edges.size() + edit.shortcuts.size());
    UnionFind parts(from.vertices());
    const auto keep = [&](int a, int b, i64 weight, int origin) {
        a = merged.find(a), b = merged.find(b);
        if (a == b || weight > kFar / 4) return;  // no tree of the input weighs that much
        edges.push_back({{smaller(a, b), larger(a, b), weight}, origin});
        parts.join(a, b);
    };
    for (int index = 0; index < from.edge_count(); index++) {
        const Edge& edge = from.edges[index];
        if (!edit.deleted[index]) keep(edge.a, edge.b, edge.weight, origin_[index]);
    }
    for (const auto& [a, b, path] : edit.shortcuts) {
        i64 weight = 0;
        int origin = Lineage::kEmpty;
        for (int edge : path) {
            weight = smaller(weight + from.edges[edge].weight, kFar);
            origin = lineage_.unite(origin, origin_[edge]);
        }
        keep(a, b, weight, origin);
    }

    std::vector<char> was_terminal(from.vertices()), is_terminal;
    const int home = parts.find(merged.find(from.terminals[0]));
    int terminals = 0;
    for (const auto* list : {&from.terminals, &edit.new_terminals}) {
        for (int terminal : *list) {
            terminals += !std::exchange(was_terminal[merged.find(terminal)], true);
            infeasible |= parts.find(merged.find(terminal)) != home;
        }
    }
    if (infeasible || terminals == 1) {
        network = Network({}, {true});
        origin_.clear();
        return;
    }
    std::vector<int> number(from.vertices(), -1);
    for (int vertex = 0; vertex < from.vertices(); vertex++) {
        if (parts.find(vertex) != home) continue;
        number[vertex] = int(is_terminal.size());
        is_terminal.push_back(was_terminal[vertex]);
    }
    std::vector<Edge> kept;
    origin_.clear();
    for (const auto& [edge, origin] : without_parallels(edges, from.vertices())) {
        if (number[edge.a] < 0) continue;
        kept.push_back({number[edge.a], number[edge.b], edge.weight});
        origin_.push_back(origin);
    }
    network = Network(std::move(kept), std::move(is_terminal));
}

int Reduction::reduce_by_degree(Effort& effort) {
    int total = 0;
    while (!solved() && !effort.spend(3 * network.size())) {
        const int gain = apply(degree_test(network));
        total += gain;
        if (gain * 20 <= network.edge_count()) break;
    }
    return total;
}

void Reduction::reduce(Effort& effort, i64 most_work) {
    reduce_by_degree(effort);
    for (bool first = true; !solved() && effort.before(most_work); first = false) {
        int gain = 0;
        for (auto test : {short_path_test, special_distance_test, contraction_test, low_degree_test}) {
            if (solved() || !effort.before(most_work) || (test == short_path_test && !first)) continue;
            const Edit edit = test(network, effort);
            if (effort.spend(3 * network.size())) return;
            if (const int removed = apply(edit)) gain += removed + reduce_by_degree(effort);
        }
        if (gain * 50 <= network.edge_count()) break;
    }
}

std::vector<int> Reduction::lift(const std::vector<int>& edges) const {
    std::vector<int> ids = fixed_;
    for (int edge : edges) ids.push_back(origin_[edge]);
    return lineage_.expand(std::move(ids));
}

std::vector<int> Reduction::project(const std::vector<int>& base_edges) const {
    const std::vector<bool> covered = lineage_.covered_by(base_edges);
    std::vector<int> edges;
    for (int edge = 0; edge < network.edge_count(); edge++) {
        if (covered[origin_[edge]]) edges.push_back(edge);
    }
    return edges;
}

}  // namespace sg
