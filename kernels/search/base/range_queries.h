// Constant-time queries on trees.
#pragma once

#include <vector>

#include "../../core/portable.h"
#include "../../cpu/union_find.h"

namespace sg {

class RangeMaximum {
  public:
    RangeMaximum() = default;
    explicit RangeMaximum(std::vector<int> values) : size_(values.size()), table_(std::move(values)) {
        table_.resize(size_ * bit_length(size_));
        for (i64 level = 1, half = 1; 2 * half <= size_; level++, half *= 2) {
            const int* below = &table_[(level - 1) * size_];
            for (i64 i = 0; i + 2 * half <= size_; i++) table_[level * size_ + i] = larger(below[i], below[i + half]);
        }
    }

    // Over [begin, end), which must not be empty.
    int operator()(int begin, int end) const {
        const int level = bit_length(end - begin) - 1;
        return larger(table_[level * size_ + begin], table_[level * size_ + end - (1 << level)]);
    }

  private:
    i64 size_ = 0;
    std::vector<int> table_;
};

// The heaviest link on the path between two vertices of a tree.
//
// Kruskal's merges lay the vertices out in a line, and the answer is the latest merge between their positions.
class Bottlenecks {
  public:
    Bottlenecks() = default;

    // The links span vertices 0 to count - 1 and come lightest first.
    Bottlenecks(int count, const std::vector<std::pair<int, int>>& links) : position_(count) {
        UnionFind groups(count);
        std::vector<int> last(count), next(count, -1), link_after(count);
        std::iota(last.begin(), last.end(), 0);
        for (int link = 0; link < int(links.size()); link++) {
            const int a = groups.find(links[link].first), b = groups.find(links[link].second);
            next[last[a]] = b;
            link_after[last[a]] = link;
            last[a] = last[b];
            groups.attach(b, a);
        }
        std::vector<int> line;
        for (int vertex = groups.find(0); vertex >= 0; vertex = next[vertex]) {
            position_[vertex] = int(line.size());
            line.push_back(link_after[vertex]);
        }
        latest_ = RangeMaximum(std::move(line));
    }

    int position(int vertex) const { return position_[vertex]; }
    int between_positions(int low, int high) const { return latest_(low, high); }
    int between(int a, int b) const {
        return latest_(smaller(position_[a], position_[b]), larger(position_[a], position_[b]));
    }

  private:
    std::vector<int> position_;
    RangeMaximum latest_;
};

}  // namespace sg
