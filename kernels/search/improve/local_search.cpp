#include "local_search.h"

#include "arc_tree.h"
#include "construction.h"

namespace sg {
namespace {

Tree descend(const Network& network, const Tree& start, Effort& effort) {
    ArcTree tree(network, start, effort);
    for (int vertex = 0; vertex < network.vertices() && !effort.stopped(); vertex++) {
        const auto if_better = [&](bool (ArcTree::*move)(int, i64, Effort&)) {
            const i64 most_cost = tree.cost() - 1;
            (tree.*move)(vertex, most_cost, effort) ? tree.commit() : tree.roll_back();
        };
        if (tree.has(vertex)) if_better(&ArcTree::eliminate);
        if_better(tree.has(vertex) ? &ArcTree::rehang : &ArcTree::insert);
    }
    return span_vertices(network, tree.vertices());
}

// Finds the prizes that pay for a path only together, by growing to all of them and pruning.
Tree collect_prizes(const Network& network, const Tree& tree, Effort& effort) {
    const std::vector<int> vertices = grow(network, Shifted(network).weights, vertices_of(network, tree), effort);
    effort.spend(network.size() + 20 * vertices.size());
    return vertices.empty() ? Tree{} : span_vertices(network, vertices);
}

}  // namespace

Tree local_search(const Network& network, const ArcWeights& weights, Tree tree, Effort& effort, int most_passes) {
    for (int pass = 0; pass < most_passes && !tree.edges.empty() && !effort.stopped(); pass++) {
        const bool inserted = insert_vertices(network, weights, tree, effort);
        if (!replace_key_paths(network, weights, tree, effort) && !inserted) break;
    }
    return tree;
}

Tree local_search(const Network& network, Tree tree, Effort& effort, int most_passes) {
    if (network.is_plain()) return local_search(network, network.weights, std::move(tree), effort, most_passes);
    for (int pass = 0; pass < most_passes && tree.exists() && !effort.stopped(); pass++) {
        const i64 before = tree.cost;
        const auto keep_if_better = [&](Tree other) {
            if (other.cost < tree.cost) tree = std::move(other);
        };
        keep_if_better(descend(network, tree, effort));
        if (!network.prized.empty() && (pass == 0 || tree.cost == before))
            keep_if_better(collect_prizes(network, tree, effort));
        if (tree.cost == before) break;
    }
    return tree;
}

}  // namespace sg
