// Seeded graphs, and answers by brute force that share no code with the search.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <random>

#include "../../kernels/search/base/network.h"

namespace check {

using namespace sg;

inline int current_seed;

#define CHECK(condition)                                                                  \
    if (!(condition)) {                                                                   \
        std::printf("seed %d, line %d: %s\n", check::current_seed, __LINE__, #condition); \
        std::exit(1);                                                                     \
    }

// Connected, with ties, zeros, huge weights and parallel edges by turns. Where `apart`, terminals are not neighbours,
// which defeats the reductions.
inline Network random_network(int seed, int optional, int terminals, int extra_edges, bool apart = false) {
    std::mt19937_64 random(current_seed = seed);
    const int count = optional + terminals;
    const auto weight = [&]() -> i64 {
        const u64 draw = random();
        if (apart) return seed % 2 ? 1 : 100 + draw % 11;
        const i64 kinds[] = {1,
                             i64(1 + draw % 2),
                             i64(draw % 4),
                             i64(1 + draw % 10),
                             i64(1 + draw % 1000),
                             i64(draw % ((1ULL << 59) / (count + extra_edges)))};
        return kinds[seed % 6];
    };
    std::vector<Edge> edges;
    std::vector<char> is_terminal(count);
    std::fill_n(is_terminal.begin() + optional, terminals, true);
    if (!apart) std::shuffle(is_terminal.begin(), is_terminal.end(), random);
    for (int index = 1; index < count + extra_edges; index++) {
        const int vertex = index < count ? index : 1 + random() % (count - 1);
        edges.push_back({int(random() % (apart ? std::min(vertex, optional) : vertex)), vertex, weight()});
    }
    return {edges, is_terminal};
}

// Prim's algorithm on the present vertices.
inline std::pair<i64, int> forest(const Network& network, std::vector<char> present) {
    std::vector<i64> reach(network.vertices(), kFar);
    for (std::pair<i64, int> total{0, 0};;) {
        int next = -1;
        for (int vertex = 0; vertex < network.vertices(); vertex++) {
            if (present[vertex] && (next < 0 || reach[vertex] < reach[next])) next = vertex;
        }
        if (next < 0) return total;
        reach[next] == kFar ? total.second++ : total.first += reach[next];
        present[next] = false;
        for (Arc arc : network.arcs(next)) reach[arc.head] = std::min(reach[arc.head], network.weights[arc.id]);
    }
}

inline i64 brute_force(const Network& network) {
    i64 best = kFar;
    for (int subset = 0; subset < 1 << (network.vertices() - network.terminals.size()); subset++) {
        std::vector<char> present = network.is_terminal;
        int bit = 0;
        for (char& flag : present) flag = flag || (subset >> bit++ & 1);
        const auto [weight, components] = forest(network, present);
        if (components == 1) best = std::min(best, weight);
    }
    return best;
}

// The weight of some edges, which must join the terminals.
inline i64 joining_weight(const Network& network, const std::vector<int>& edges) {
    std::vector<int> group(network.vertices());
    std::iota(group.begin(), group.end(), 0);
    i64 weight = 0;
    for (int edge : edges) {
        weight += network.edges[edge].weight;
        std::replace(group.begin(), group.end(), +group[network.edges[edge].a], +group[network.edges[edge].b]);
    }
    for (int terminal : network.terminals) CHECK(group[terminal] == group[network.terminals[0]]);
    return weight;
}

}  // namespace check
