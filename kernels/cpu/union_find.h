#pragma once

#include <numeric>
#include <vector>

namespace sg {

class UnionFind {
  public:
    explicit UnionFind(int count = 0) { reset(count); }

    void reset(int count) {
        parent_.resize(count);
        std::iota(parent_.begin(), parent_.end(), 0);
    }

    int find(int item) {
        while (parent_[item] != item) item = parent_[item] = parent_[parent_[item]];
        return item;
    }

    // Both must be roots. `root` stays one.
    void attach(int item, int root) { parent_[item] = root; }

    // The smaller root survives. Returns false if the two were one set already.
    bool join(int a, int b) {
        a = find(a), b = find(b);
        if (a == b) return false;
        a < b ? attach(b, a) : attach(a, b);
        return true;
    }

  private:
    std::vector<int> parent_;
};

}  // namespace sg
