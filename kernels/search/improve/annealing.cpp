#include "annealing.h"

#include <cmath>

namespace sg {

Annealing::Annealing(const Network& network, const Tree& start, double hottest, double coldest, i64 length)
    : network_(network), tree_(network, start), length_(length) {
    const double mean_weight = double(start.cost) / double(start.edges.size());
    hottest_ = hottest * mean_weight;
    coldest_ = coldest * mean_weight;
    for (int vertex = 0; vertex < network.vertices(); vertex++) {
        if (!network.is_terminal[vertex]) optional_.push_back(vertex);
    }
    if (optional_.empty()) done_ = length_;
}

Tree Annealing::advance(Effort& effort, i64 work) {
    std::vector<int> best;
    for (const i64 end = effort.work() + work; !finished() && effort.before(end);) {
        const double temperature = hottest_ * std::pow(coldest_ / hottest_, double(done_) / double(length_));
        const i64 start = effort.work();
        for (int move = 0; move < 256; move++) {
            try_move(temperature, effort);
            // The start is not a record: what the cooling finds on its own keeps the elite diverse.
            if (tree_.cost() >= best_cost_ || 4 * done_ < length_) continue;
            best_cost_ = tree_.cost();
            best = tree_.vertices();
            effort.spend(network_.vertices() / 4);
        }
        done_ += effort.work() - start;
    }
    return best.empty() ? Tree{} : span_vertices(network_, network_.weights, best);
}

// Drops a vertex, or adds one (or two in a row) and drops what that makes needless nearby.
void Annealing::try_move(double temperature, Effort& effort) {
    effort.spend(2);
    int vertex = effort.pick(optional_), companion = -1;
    if (!tree_.has(vertex) && tree_.contacts(vertex).size() < 2) {
        companion = effort.pick(network_.arcs(vertex)).head;
        if (!tree_.contacts(vertex).size() || tree_.has(companion) || tree_.contacts(companion).size() < 2) return;
    }
    const i64 before = tree_.cost();
    const i64 most_cost = before + i64(smaller(-temperature * std::log(1 - effort.uniform()), 0x1p59));
    if (tree_.has(vertex)) {
        if (!tree_.remove(vertex, most_cost, effort)) return;
        tree_.prune();
    } else {
        tree_.insert(vertex, effort);
        if (companion >= 0) tree_.insert(companion, effort);
        remove_near(companion >= 0 && effort.below(2) ? companion : vertex, most_cost, effort);
    }
    effort.spend(10);
    tree_.cost() <= most_cost ? tree_.commit(effort) : tree_.roll_back();
}

void Annealing::remove_near(int vertex, i64 most_cost, Effort& effort) {
    candidates_.clear();
    const auto consider = [&](int other) {
        if (!network_.is_terminal[other] && other != vertex) candidates_.push_back(other);
    };
    for (const auto& link : tree_.contacts(vertex)) {
        consider(link.vertex);
        for (const auto& onward : tree_.contacts(link.vertex)) {
            if (tree_.are_linked(link.vertex, onward.vertex)) consider(onward.vertex);
        }
    }
    effort.spend(2 * candidates_.size());
    // The new vertex may be a leaf until a removal gives it work, so pruning waits.
    bool removed = false;
    for (int tries = 0; tries < 8 && !candidates_.empty(); tries++) {
        std::swap(candidates_[effort.below(candidates_.size())], candidates_.back());
        const int other = candidates_.back();
        candidates_.pop_back();
        if (tree_.has(other)) removed |= tree_.remove(other, removed ? tree_.cost() - 1 : most_cost, effort);
    }
    tree_.prune();
}

}  // namespace sg
