// Memory that knows its bounds, which of its bytes have been written, and who touched them.
#pragma once

#include <sys/mman.h>

#include <cstring>
#include <map>
#include <new>
#include <vector>

#include "races.h"

// Pages are mapped when they are touched, so an allocation of gigabytes costs what is used of it.
class Region {
  public:
    explicit Region(u64 bytes)
        : size(bytes), data(map(bytes + 2 * kGuard) + kGuard), is_written_(map(bytes + 1)), pages_(bytes / kPage + 1) {}
    Region(const Region&) = delete;
    ~Region() { munmap(data - kGuard, size + 2 * kGuard), munmap(is_written_, size + 1); }

    void mark(u64 offset, u64 bytes, bool written) { std::memset(is_written_ + offset, written, bytes); }
    bool is_written(u64 offset, u64 bytes) const { return !std::memchr(is_written_ + offset, 0, bytes); }
    bool holds(u64 offset, u64 bytes) const { return offset <= size && bytes <= size - offset; }
    void forget_accesses() {
        for (Page& page : pages_) page.histories.assign(page.histories.size(), {});
    }

    u8* access(u64 offset, u64 bytes, bool reads, bool writes, bool is_relaxed, const Order& order, int thread) {
        if (!holds(offset, bytes)) throw Fault("an access out of bounds");
        if (offset % bytes) throw Fault("a misaligned access");
        Page& page = pages_[offset / kPage];
        while (page.histories.empty() || bytes < 1u << page.shift) page.refine();
        for (u64 place = offset % kPage; place < offset % kPage + bytes; place += 1 << page.shift)
            page.histories[place >> page.shift].add(order, thread, writes, is_relaxed);
        for (u64 place = offset; place < offset + bytes; place++) {
            if (reads && !is_written_[place]) throw Fault("a read of memory that was never written");
            is_written_[place] = true;
        }
        (writes ? was_changed : was_read) = true;
        return data + offset;
    }

    const u64 size;
    u8* const data;
    bool was_read = false, was_changed = false;  // by the present launch

  private:
    // Nothing else is allocated this near, so an index that strays does not land in a neighbour.
    static constexpr u64 kPage = 1024, kGuard = 1 << 24;

    // Keeps a history for pieces as small as its smallest access.
    struct Page {
        int shift = 4;
        std::vector<History> histories;

        void refine() {
            if (histories.empty()) return histories.resize(kPage >> shift);
            std::vector<History> halves;
            for (const History& history : histories) halves.insert(halves.end(), 2, history);
            histories.swap(halves);
            shift--;
        }
    };

    static u8* map(u64 bytes) {
        void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (start == MAP_FAILED) throw std::bad_alloc();
        return static_cast<u8*>(start);
    }

    u8* const is_written_;
    std::vector<Page> pages_;
};

using Heap = std::map<u64, Region*>;

inline Region* region_at(const Heap& heap, u64 address) {
    auto after = heap.upper_bound(address);
    if (after == heap.begin()) return nullptr;
    Region* const region = (--after)->second;
    return region->holds(address - after->first, 1) ? region : nullptr;
}
