#include <algorithm>

#include "../base/range_queries.h"
#include "local_search.h"

namespace sg {

bool insert_vertices(const Network& network, const ArcWeights& weights, Tree& tree, Effort& effort) {
    std::vector<int> members = vertices_of(network, tree), number(network.vertices(), -1);
    const int count = int(members.size());
    for (int index = 0; index < count; index++) number[members[index]] = index;
    std::vector<std::pair<int, int>> links;
    for (int edge : tree.edges) links.emplace_back(number[network.edges[edge].a], number[network.edges[edge].b]);
    const Bottlenecks bottlenecks(count, links);

    std::vector<int> contacts(network.vertices()), candidates;
    for (int member : members) {
        for (Arc arc : network.arcs(member)) {
            if (number[arc.head] < 0 && ++contacts[arc.head] == 2) candidates.push_back(arc.head);
        }
        effort.spend(network.degree(member) + 4);
    }

    // In line order the tree looks like a path of bottlenecks, and each further edge closes one cycle with it.
    struct Insertion {
        i64 gain;
        int vertex;
        std::vector<int> displaced;
    };
    std::vector<Insertion> insertions;
    std::vector<std::pair<int, i64>> spokes;
    std::vector<int> displaced;
    for (int vertex : candidates) {
        spokes.clear();
        displaced.clear();
        for (Arc arc : network.arcs(vertex)) {
            if (number[arc.head] >= 0) spokes.emplace_back(bottlenecks.position(number[arc.head]), weights[arc.id]);
        }
        if (effort.spend(network.degree(vertex) + 3 * spokes.size())) return false;
        std::sort(spokes.begin(), spokes.end());
        std::pair<i64, int> heaviest{spokes[0].second, -1};  // on the way to the latest spoke, and its link
        i64 gain = -spokes[0].second;
        for (size_t i = 1; i < spokes.size(); i++) {
            if (spokes[i].first == spokes[i - 1].first) continue;  // a parallel edge
            const int link = bottlenecks.between_positions(spokes[i - 1].first, spokes[i].first);
            heaviest = std::max(heaviest, {weights[2 * tree.edges[link]], link});
            if (heaviest.first <= spokes[i].second) continue;
            gain += heaviest.first - spokes[i].second;
            if (heaviest.second >= 0) displaced.push_back(heaviest.second);
            heaviest = {spokes[i].second, -1};
        }
        if (gain > 0) insertions.push_back({gain, vertex, displaced});
    }
    if (insertions.empty()) return false;

    std::stable_sort(insertions.begin(), insertions.end(),
                     [](const auto& a, const auto& b) { return a.gain > b.gain; });
    std::vector<char> taken(links.size());
    for (const Insertion& insertion : insertions) {
        const auto& links_lost = insertion.displaced;
        if (std::any_of(links_lost.begin(), links_lost.end(), [&](int link) { return taken[link]; })) continue;
        for (int link : links_lost) taken[link] = true;
        members.push_back(insertion.vertex);
    }
    effort.spend(20 * members.size());
    Tree improved = span_vertices(network, weights, members);
    if (improved.cost > tree.cost - insertions[0].gain) {  // they got in each other's way
        members.resize(count + 1);
        improved = span_vertices(network, weights, members);
    }
    tree = std::move(improved);
    return true;
}

}  // namespace sg
