#include "dual_ascent.h"

#include "../base/heap.h"

namespace sg {
namespace {

// The vertices that reach one terminal over used-up arcs, and the arcs that enter them.
class Moat {
  public:
    Moat(const Network& network, Ascent& ascent, Effort& effort)
        : network_(network),
          ascent_(ascent),
          effort_(effort),
          stamp_(network.vertices()),
          active_(network.is_terminal) {}

    // Returns false, and retires the terminal, once the root or another active terminal reaches it.
    bool start(int terminal) {
        terminal_ = terminal;
        now_++;
        cut_.clear();
        stamp_[terminal] = now_;
        pending_.assign(1, terminal);
        return absorb();
    }

    // Pays as much as every arc of the cut can bear.
    bool raise() {
        ascent_.bound += least_;
        for (const Entry& entry : cut_) {
            if ((ascent_.reduced[entry.arc] -= least_) || stamp_[entry.tail] == now_) continue;
            stamp_[entry.tail] = now_;
            pending_.push_back(entry.tail);
        }
        return absorb();
    }

    i64 cut_size() const { return cut_.size(); }

  private:
    struct Entry {
        int arc, tail;
    };

    bool absorb() {
        for (size_t next = 0; next < pending_.size(); next++) {
            const int vertex = pending_[next];
            if (active_[vertex] && vertex != terminal_) {
                active_[terminal_] = false;
                return false;
            }
            effort_.spend(network_.degree(vertex));
            for (Arc arc : network_.arcs(vertex)) {
                const i64 reduced = ascent_.reduced[arc.id ^ 1];
                if (stamp_[arc.head] == now_ || reduced >= kFar) continue;
                if (reduced) {
                    cut_.push_back({arc.id ^ 1, arc.head});
                } else {
                    stamp_[arc.head] = now_;
                    pending_.push_back(arc.head);
                }
            }
        }
        pending_.clear();
        effort_.spend(cut_.size() / 2 + 1);
        size_t kept = 0;
        least_ = kFar;
        for (const Entry entry : cut_) {
            if (stamp_[entry.tail] == now_) continue;
            least_ = smaller(least_, ascent_.reduced[entry.arc]);
            cut_[kept++] = entry;
        }
        cut_.resize(kept);
        return true;
    }

    const Network& network_;
    Ascent& ascent_;
    Effort& effort_;
    std::vector<i64> stamp_;
    std::vector<char> active_;  // the root stays active for good
    std::vector<int> pending_;
    std::vector<Entry> cut_;
    i64 now_ = 0, least_ = 0;
    int terminal_ = 0;
};

// Paths start at a source. With `backward`, they end at one.
std::vector<i64> distances_from(const Network& network, const Ascent& ascent, const std::vector<int>& sources,
                                bool backward, Effort& effort) {
    std::vector<i64> distance(network.vertices(), kFar);
    Heap heap(network.vertices());
    for (int source : sources) heap.offer(source, distance[source] = 0);
    while (!heap.empty()) {
        const auto [reached, vertex] = heap.pop();
        if (effort.spend(network.degree(vertex) + 4)) break;
        for (Arc arc : network.arcs(vertex)) {
            const i64 length = reached + ascent.reduced[arc.id ^ backward];
            if (length < distance[arc.head] && arc.head != ascent.root)
                heap.offer(arc.head, distance[arc.head] = length);
        }
    }
    return distance;
}

}  // namespace

Ascent dual_ascent(const Network& network, const ArcWeights& weights, int root, Effort& effort, i64 most_work) {
    Ascent ascent{root, 0, weights};
    Moat moat(network, ascent, effort);
    // Small cuts go first, as they use up the least capacity per unit of bound. The low bits break ties at random.
    constexpr int kTieBits = 8;
    const auto priority = [&](i64 size) { return size << kTieBits | effort.below(1 << kTieBits); };
    Heap queue(network.vertices());
    for (int terminal : network.terminals) {
        if (terminal != root) queue.offer(terminal, priority(network.degree(terminal)));
    }
    while (!queue.empty() && effort.before(most_work)) {
        const int terminal = queue.pop().item;
        const i64 rival = queue.empty() ? kFar : queue.least() >> kTieBits;
        bool active = moat.start(terminal);
        // Finding a moat again is dear, so it keeps its turn until it is clearly the larger.
        while (active && moat.cut_size() <= rival + rival / 4 && effort.before(most_work)) active = moat.raise();
        if (active) queue.offer(terminal, priority(moat.cut_size()));
    }
    ascent.complete = queue.empty();
    return ascent;
}

std::vector<i64> edge_bounds(const Network& network, const Ascent& ascent, Effort& effort) {
    std::vector<int> leaves;
    for (int terminal : network.terminals) {
        if (terminal != ascent.root) leaves.push_back(terminal);
    }
    const auto from_root = distances_from(network, ascent, {ascent.root}, false, effort);
    const auto to_leaf = distances_from(network, ascent, leaves, true, effort);
    std::vector<i64> bounds(network.edges.size(), effort.stopped() ? 0 : kFar);
    for (int arc = 0; arc < 2 * network.edge_count(); arc++) {
        const i64 path = from_root[network.tail(arc)] + ascent.reduced[arc] + to_leaf[network.tail(arc ^ 1)];
        bounds[arc >> 1] = smaller(bounds[arc >> 1], ascent.bound + path);
    }
    return bounds;
}

ArcWeights saturated_weights(const ArcWeights& weights, const Ascent& ascent) {
    ArcWeights saturated = weights;
    for (size_t arc = 0; arc < weights.size(); arc++) {
        if (ascent.reduced[arc]) saturated[arc] = kFar;
    }
    return saturated;
}

}  // namespace sg
