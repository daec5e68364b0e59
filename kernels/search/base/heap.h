#pragma once

#include <vector>

#include "../../core/portable.h"

namespace sg {

// A four-way heap of vertices whose keys can fall.
class Heap {
  public:
    struct Entry {
        i64 key;
        int item;
    };

    explicit Heap(int items) : place_(items, -1) {}

    bool empty() const { return entries_.empty(); }
    i64 least() const { return entries_[0].key; }

    void offer(int item, i64 key) {
        int place = place_[item];
        if (place < 0) {
            place = int(entries_.size());
            entries_.emplace_back();
        }
        for (int above; place && entries_[above = (place - 1) / 4].key > key; place = above)
            put(place, entries_[above]);
        put(place, {key, item});
    }

    Entry pop() {
        const Entry top = entries_[0], last = entries_.back();
        entries_.pop_back();
        place_[top.item] = -1;
        const int size = int(entries_.size());
        if (!size) return top;
        int place = 0;
        for (int child; (child = 4 * place + 1) < size;) {
            int best = child;
            i64 key = entries_[child].key;
            for (int other = child + 1; other < smaller(child + 4, size); other++) {
                best = entries_[other].key < key ? other : best;
                key = smaller(key, entries_[other].key);
            }
            if (key >= last.key) break;
            put(place, entries_[best]);
            place = best;
        }
        put(place, last);
        return top;
    }

    void clear() {
        for (const Entry& entry : entries_) place_[entry.item] = -1;
        entries_.clear();
    }

  private:
    void put(int place, Entry entry) {
        entries_[place] = entry;
        place_[entry.item] = place;
    }

    std::vector<Entry> entries_;
    std::vector<int> place_;
};

}  // namespace sg
