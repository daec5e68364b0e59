// The best trees so far, kept apart from one another.
#pragma once

#include <algorithm>

#include "../base/effort.h"
#include "../base/tree.h"

namespace sg {

class Elite {
  public:
    const std::vector<Tree>& trees() const { return trees_; }  // cheapest first
    const Tree& best() const { return trees_[0]; }
    void clear() { trees_.clear(), edge_sets_.clear(); }

    // Leans toward the cheaper trees.
    const Tree& pick(Effort& effort) const {
        return trees_[smaller(effort.below(trees_.size()), effort.below(trees_.size()))];
    }

    // A newcomer competes with its close relatives first, so that one family cannot fill the elite.
    void offer(Tree tree) {
        if (!tree.exists()) return;
        std::vector<int> edges = tree.edges;
        std::sort(edges.begin(), edges.end());
        const int radius = int(edges.size()) / kRadiusDivisor;
        std::vector<int> distances;
        for (size_t index = 0; index < trees_.size(); index++) {
            distances.push_back(distance(edges, edge_sets_[index]));
            if (distances.back() <= radius && trees_[index].cost < tree.cost) return;
        }
        for (size_t index = trees_.size(); index--;) {
            if (distances[index] <= radius) erase(index);
        }
        size_t place = 0;
        while (place < trees_.size() && trees_[place].cost < tree.cost) place++;
        trees_.insert(trees_.begin() + place, std::move(tree));
        edge_sets_.insert(edge_sets_.begin() + place, std::move(edges));
        // On a grid, one tree has many distant copies that differ only in how their paths turn corners.
        const size_t surplus = place + kMostTies;
        if (surplus < trees_.size() && trees_[surplus].cost == trees_[place].cost) erase(surplus);
        if (trees_.size() > kCapacity) erase(kCapacity);
    }

  private:
    static constexpr size_t kCapacity = 16, kMostTies = 3;
    static constexpr int kRadiusDivisor = 12;

    void erase(size_t index) {
        trees_.erase(trees_.begin() + index);
        edge_sets_.erase(edge_sets_.begin() + index);
    }

    static int distance(const std::vector<int>& a, const std::vector<int>& b) {
        size_t shared = 0;
        for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
            const int x = a[i], y = b[j];
            shared += x == y, i += x <= y, j += y <= x;
        }
        return int(a.size() + b.size() - 2 * shared);
    }

    std::vector<Tree> trees_;
    std::vector<std::vector<int>> edge_sets_;
};

}  // namespace sg
