#include "offspring.h"

#include "../exact/branch_and_bound.h"
#include "../improve/construction.h"
#include "../improve/local_search.h"

namespace sg {
namespace {

Tree polish(const Network& network, const Tree& tree, Effort& effort) {
    if (!tree.exists()) return {};
    return local_search(network, network.weights, span_vertices(network, network.weights, vertices_of(network, tree)),
                        effort);
}

double random_strength(Effort& effort) { return 0.03 + 0.95 * effort.uniform() * effort.uniform(); }

// The edges of some trees, each once.
std::vector<int> union_of(const std::vector<const Tree*>& trees) {
    std::vector<int> edges;
    for (const Tree* tree : trees) edges.insert(edges.end(), tree->edges.begin(), tree->edges.end());
    std::sort(edges.begin(), edges.end());
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    return edges;
}

}  // namespace

Tree construct(const Network& network, Effort& effort) {
    const ArcWeights weights = perturb(network, network.weights, random_strength(effort), effort);
    const Tree tree = grow_tree(network, weights, weights, effort.pick(network.terminals), effort);
    return polish(network, local_search(network, weights, tree, effort, 2), effort);
}

Tree follow(const Network& network, const std::vector<int>& edges, Effort& effort) {
    ArcWeights guide = perturb(network, network.weights, 0.01, effort);
    favour(guide, edges, 256);
    const Tree tree = grow_tree(network, guide, network.weights, effort.pick(network.terminals), effort);
    return local_search(network, network.weights, tree, effort);
}

Tree recombine(const Network& network, const std::vector<const Tree*>& parents, Effort& effort) {
    const Tree* best = parents[0];
    for (const Tree* parent : parents) best = parent->cost < best->cost ? parent : best;
    const std::vector<int> edges = union_of(parents);
    const Network merged = subnetwork(network, edges);
    Tree child = BranchAndBound(merged).search(best->cost + 1, effort, effort.work() + 400 * merged.size());
    for (int& edge : child.edges) edge = edges[edge];
    return child.exists() ? polish(network, child, effort) : *best;
}

Tree mutate(const Network& network, const Tree& parent, Effort& effort) {
    std::vector<Tree> mutants;
    for (int count = 1 + effort.below(3); count--;) {
        const ArcWeights weights = perturb(network, network.weights, 0.1 + 0.85 * effort.uniform(), effort);
        const Tree start = span_vertices(network, weights, vertices_of(network, parent));
        mutants.push_back(polish(network, local_search(network, weights, start, effort, 2), effort));
    }
    std::vector<const Tree*> parents{&parent};
    for (const Tree& mutant : mutants) parents.push_back(&mutant);
    return effort.stopped() ? Tree{} : recombine(network, parents, effort);
}

}  // namespace sg
