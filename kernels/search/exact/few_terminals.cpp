#include "few_terminals.h"

#include "../base/heap.h"

namespace sg {

i64 few_terminals_work(const Network& network) {
    const int leaves = int(network.terminals.size()) - 1;
    if (leaves > 20 || (i64(network.vertices()) << leaves) > 24'000'000) return kFar;
    i64 merges = network.vertices();
    for (int leaf = 0; leaf < leaves; leaf++) merges *= 3;
    return merges / 16 + (2 * network.size() << leaves);
}

Tree solve_few_terminals(const Network& network, const ArcWeights& weights, int root, Effort& effort) {
    std::vector<int> leaves;
    for (int terminal : network.terminals) {
        if (terminal != root) leaves.push_back(terminal);
    }
    const int vertices = network.vertices(), everyone = (1 << leaves.size()) - 1;
    // Row s holds the cheapest tree from each vertex to the leaves in s. An entry is a tree's first arc, if it has one.
    std::vector<std::vector<i64>> cost(everyone + 1);
    std::vector<std::vector<int>> first_arc(everyone + 1);
    Heap heap(vertices);
    for (int set = 1; set <= everyone; set++) {
        cost[set].assign(vertices, kFar);
        first_arc[set].assign(vertices, -1);
        i64* const row = cost[set].data();
        const int rest = set & (set - 1);
        if (!rest) row[leaves[lowest_bit(set)]] = 0;
        for (int part = rest; part; part = (part - 1) & rest) {
            const i64 *a = cost[part].data(), *b = cost[set ^ part].data();
            for (int vertex = 0; vertex < vertices; vertex++) row[vertex] = smaller(row[vertex], a[vertex] + b[vertex]);
            if (effort.spend(vertices / 8 + 1)) return {};
        }
        const auto relax = [&](int vertex) {
            for (Arc arc : network.arcs(vertex)) {
                const i64 length = row[vertex] + weights[arc.id ^ 1];
                if (length >= row[arc.head]) continue;
                heap.offer(arc.head, row[arc.head] = length);
                first_arc[set][arc.head] = arc.id ^ 1;
            }
            return effort.spend(network.degree(vertex) + 1);
        };
        for (int vertex = 0; vertex < vertices; vertex++) relax(vertex);
        while (!heap.empty()) {
            if (relax(heap.pop().item)) return {};
        }
    }

    Tree tree{{}, everyone ? cost[everyone][root] : 0};
    for (std::vector<std::pair<int, int>> pending{{everyone, root}}; everyone && !pending.empty();) {
        auto [set, vertex] = pending.back();
        pending.pop_back();
        for (int arc; (arc = first_arc[set][vertex]) >= 0; vertex = network.tail(arc ^ 1))
            tree.edges.push_back(arc >> 1);
        const int rest = set & (set - 1);
        for (int part = rest; part; part = (part - 1) & rest) {
            if (cost[part][vertex] + cost[set ^ part][vertex] != cost[set][vertex]) continue;
            pending.insert(pending.end(), {{part, vertex}, {set ^ part, vertex}});
            break;
        }
    }
    return tree;
}

}  // namespace sg
