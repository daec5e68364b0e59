#include "rooted.h"

#include "../exact/few_terminals.h"
#include "../improve/construction.h"

namespace sg {

RootedSearch::RootedSearch(Network network, int root, u64 seed, int width, int threads)
    : network_(std::move(network)),
      weights_(network_.weights),
      root_(root),
      seed_(seed),
      workers_(threads),
      walkers_(width) {
    for (int edge = 0; edge < network_.edge_count(); edge++) weights_[2 * edge + 1] = kFar;
}

Tree RootedSearch::grow(const ArcWeights& guide, Effort& effort) const {
    Tree tree{{}, 0};
    if (!grow_arcs(network_, guide, root_, effort, tree.edges)) return {};
    for (int& arc : tree.edges) {
        tree.cost += weights_[arc];
        arc /= 2;
    }
    return tree;
}

void RootedSearch::step(Stop& stop) {
    const u64 seed = generation_key(seed_, generation_);
    Effort effort(stop, seed);
    if (generation_++ == 0) {
        best_ = grow(weights_, effort);
        return;
    }
    if (!best_.exists()) return;
    // The exact answer waits until the heuristics have had about as much work as it will take.
    if (few_terminals_work(network_) < smaller(4 * kLongWork, generation_ * 1'000'000)) {
        const Tree exact = solve_few_terminals(network_, weights_, root_, effort);
        if (exact.exists()) lower_ = larger(lower_, exact.cost);
        if (exact.exists() && exact.cost <= best_.cost) best_ = exact;
        return;
    }
    std::vector<i64> bounds(walkers_.size());
    workers_.run(walkers_.size(), stop, [&](i64 index, int) {
        Effort own(stop, mix(seed + index + 1));
        walkers_[index] = explore(std::move(walkers_[index]), bounds[index], own);
    });
    for (size_t index = 0; index < walkers_.size(); index++) {
        lower_ = larger(lower_, bounds[index]);
        if (walkers_[index].cost < best_.cost) best_ = walkers_[index];
    }
}

// A walker starts from a dual ascent, or from the best tree, and then keeps any change that costs no more.
Tree RootedSearch::explore(Tree tree, i64& bound, Effort& effort) const {
    if (!tree.exists() || effort.below(16) == 0) {
        const Ascent ascent = dual_ascent(network_, weights_, root_, effort, kLongWork);
        bound = ascent.bound;
        const ArcWeights usable = ascent.complete ? saturated_weights(weights_, ascent) : weights_;
        tree = grow(perturb(network_, usable, 0.2, effort), effort);
    } else if (effort.below(16) == 0) {
        tree = best_;
    }
    const i64 end = effort.work() + smaller(100 * network_.size(), kLongWork / 8);
    while (tree.exists() && tree.cost > larger(bound, lower_) && effort.before(end)) {
        Tree next = grow(guide_near(tree, effort), effort);
        if (next.cost <= tree.cost) tree = std::move(next);
    }
    return tree;
}

// The tree's arcs are nearly free, except around one place, where a vertex is also made to attract paths.
ArcWeights RootedSearch::guide_near(const Tree& tree, Effort& effort) const {
    ArcWeights guide = perturb(network_, weights_, 0.4 * effort.uniform(), effort);
    std::vector<int> ball{network_.edges[effort.pick(tree.edges)].b}, kept;
    std::vector<char> in_ball(network_.vertices());
    in_ball[ball[0]] = true;
    const size_t size = size_t(2) << effort.below(8);
    for (size_t next = 0; next < ball.size() && ball.size() < size; next++) {
        for (Arc arc : network_.arcs(ball[next])) {
            if (!std::exchange(in_ball[arc.head], true)) ball.push_back(arc.head);
        }
    }
    for (int edge : tree.edges) {
        if (!in_ball[network_.edges[edge].a] && !in_ball[network_.edges[edge].b]) kept.push_back(edge);
    }
    favour(guide, kept, 1024);
    kept.clear();
    for (Arc arc : network_.arcs(effort.pick(ball))) kept.push_back(arc.edge());
    favour(guide, kept, 1 + effort.below(3));
    return guide;
}

}  // namespace sg
