// Kruskal with component labels held in vector lanes.
//
// Most of Kruskal's decisions need no union-find: an edge with a masked end is dead, one with equal labels closes
// a cycle, and one with an untouched end joins the forest and copies its label across. Vector compares settle those
// for all lanes at once. Only an edge between two different labels goes to its lane's own small union-find.
#pragma once

#include "vectors.h"

namespace sg {
namespace {

template <class Label>
SG_INLINE Label find_root(Label* parent, Label label) {
    Label root = parent[parent[label]];  // two hops nearly always arrive, so the loop's branch is predictable
    while (__builtin_expect(parent[root] != root, 0)) root = parent[root] = parent[parent[root]];
    return root;
}

constexpr int kAbsent = 0, kUntouched = 1, kFirstLabel = 2;

// Takes the graph's edges in order, for the first `count` lanes. Scratch memory starts with the vertices' labels.
// `parts` comes in as each lane's number of vertices. The first `borders` labels are given out already, and an edge
// that joins two of those is reported to `defer` and not paid for. Returns false if a lane runs out of labels.
template <class Label, int lanes, class Defer>
SG_INLINE bool take_edges(const SortedGraph& graph, int count, void* scratch, int borders, Defer defer, i64* costs_out,
                          int* parts_out) {
    using V = Vector<Label>;
    constexpr int vectors = lanes / kLanes<Label>;
    static_assert(lanes * sizeof(Label) == 64, "a vertex's labels fill one cache line and one 64-bit byte mask");
    constexpr u64 kLaneBits = sizeof(Label) == 2 ? 0x5555555555555555ULL : 0x1111111111111111ULL;
    constexpr int kStretch = 256, kLookAhead = 12;
    constexpr Label kLastLabel = Label(~Label(0)), kLastSafeLabel = kLastLabel - kStretch;

    const u64 used_lanes = count == lanes ? kLaneBits : kLaneBits & ((1ULL << (count * sizeof(Label))) - 1);
    const i64 stride = labels_per_lane(graph.vertices + borders);
    V* const labels = static_cast<V*>(scratch);
    Label* const parents = reinterpret_cast<Label*>(labels + i64(graph.vertices) * vectors);
    const Label first_free = Label(kFirstLabel + borders);
    i64 costs[lanes] = {};
    int parts[lanes] = {};
    for (int lane = 0; lane < count; lane++) {
        parts[lane] = parts_out[lane];
        // A new label takes two untouched vertices.
        const i64 most = smaller<i64>(first_free + smaller(parts[lane], graph.vertices - borders) / 2, kLastLabel);
        for (int label = 0; label < most; label++) parents[lane * stride + label] = Label(label);
    }
    V next_label[vectors];
    for (int i = 0; i < vectors; i++) next_label[i] = V{} + first_free;

    const int *const tails = graph.tails, *const heads = graph.heads, edges = graph.edges;
    const i64* const weights = graph.weights;
    for (int edge = 0; edge < edges;) {
        bool joined = true;
        for (int lane = 0; lane < count; lane++) joined &= parts[lane] <= 1;
        if (joined) break;
        for (int i = 0; i < vectors; i++) {
            if (nonzero_bytes(Vector<u8>(next_label[i] >= kLastSafeLabel))) return false;
        }

        // Within a stretch, lanes add up how far each edge's weight is above the stretch's first, in a Label.
        const i64 base = weights[edge];
        const int most = smaller(edge + kStretch, edges);
        const bool narrow = weights[smaller(edge + 15, most - 1)] - base <= kLastLabel / kStretch;
        alignas(64) Label joins[lanes] = {}, excess[lanes] = {};
        for (; edge < most; edge++) {
            const i64 weight = weights[edge];
            if (narrow && weight - base > kLastLabel / kStretch) break;
            if (edge + kLookAhead < edges) {
                __builtin_prefetch(labels + i64(tails[edge + kLookAhead]) * vectors);
                __builtin_prefetch(labels + i64(heads[edge + kLookAhead]) * vectors);
            }
            V *const tail = labels + i64(tails[edge]) * vectors, *const head = labels + i64(heads[edge]) * vectors;
            alignas(64) Label taken[lanes];
            const Label above_base = Label(weight - base);
            u64 undecided = 0;
            for (int i = 0; i < vectors; i++) {
                const V a = tail[i], b = head[i], low = smaller(a, b), high = larger(a, b);
                const V sure = V(low == Label(kUntouched)), opens = sure & V(high == Label(kUntouched));
                const V label = opens != 0 ? next_label[i] : high;
                next_label[i] -= opens;
                tail[i] = larger(a, label & sure);
                head[i] = larger(b, label & sure);
                reinterpret_cast<V*>(joins)[i] -= sure;
                reinterpret_cast<V*>(excess)[i] += sure & above_base;
                reinterpret_cast<V*>(taken)[i] = sure;
                undecided |= nonzero_bytes(Vector<u8>((low > Label(kUntouched)) & (low != high))) << (i * kVectorBytes);
            }
            if (!narrow) {
                using Signed = typename std::make_signed<Label>::type;
                for (int lane = 0; lane < lanes; lane++) costs[lane] += i64(Signed(taken[lane])) & (weight - base);
            }
            for (undecided &= used_lanes; undecided; undecided &= undecided - 1) {
                const int lane = lowest_bit(undecided) / sizeof(Label);
                Label* const parent = parents + lane * stride;
                Label &tail_label = reinterpret_cast<Label*>(tail)[lane],
                      &head_label = reinterpret_cast<Label*>(head)[lane];
                const Label a = find_root(parent, tail_label), b = find_root(parent, head_label), root = smaller(a, b);
                parent[a] = parent[b] = parent[tail_label] = parent[head_label] = root;
                tail_label = head_label = root;
                costs[lane] += weight & -i64(a != b);
                if (borders && __builtin_expect((u32(larger(a, b)) | -u32(a == b)) < u32(first_free), 0)) {
                    costs[lane] -= weight;
                    defer(lane, edge, a - kFirstLabel, b - kFirstLabel);
                }
                parts[lane] -= a != b;
            }
        }
        for (int lane = 0; lane < lanes; lane++) {
            costs[lane] += base * joins[lane] + (narrow ? excess[lane] : 0);
            parts[lane] -= joins[lane];
        }
    }
    for (int lane = 0; lane < count; lane++) costs_out[lane] = costs[lane], parts_out[lane] = parts[lane];
    return true;
}

template <class Label, int lanes>
bool kruskal_with(const SortedGraph& graph, const Genes& genes, Block& block, int first, void* scratch) {
    const int count = smaller(block.count - first, lanes);
    int* const parts = block.components + first;
    for (int lane = 0; lane < count; lane++) {
        parts[lane] = count_vertices(genes, block.genomes[first + lane]);
        if (sizeof(Label) == 2 && parts[lane] > kMostNarrowVertices) return false;
    }
    constexpr i64 vectors = lanes / kLanes<Label>;
    auto* const labels = static_cast<Vector<Label>*>(scratch);
    spread_genomes<Label, lanes>(genes, block.genomes + first, kUntouched, kAbsent, labels);
    for (i64 i = graph.genes * vectors; i < graph.vertices * vectors; i++)
        labels[i] = Vector<Label>{} + Label(kUntouched);
    return take_edges<Label, lanes>(graph, count, scratch, 0, [](int, int, int, int) {}, block.costs + first, parts);
}

void kruskal(const SortedGraph& graph, const Genes& genes, Block& block, void* scratch) {
    for (int first = 0; first < block.count; first += kNarrowLanes) {
        if (kruskal_with<u16, kNarrowLanes>(graph, genes, block, first, scratch)) continue;
        for (int lane = first; lane < smaller(first + kNarrowLanes, block.count); lane += kWideLanes) {
            kruskal_with<u32, kWideLanes>(graph, genes, block, lane, scratch);
        }
    }
}

// See regions.h. A border vertex starts with a label of its own, since lighter edges outside may have touched it.
void kruskal_in_region(const Region& region, const u32* presence, RegionScores& scores, void* scratch) {
    using V = Vector<u16>;
    constexpr int vectors = kNarrowLanes / kLanes<u16>;
    V low_bits[vectors], high_bits[vectors], sizes[vectors] = {};
    for (int lane = 0; lane < kNarrowLanes; lane++) {
        low_bits[lane / kLanes<u16>][lane % kLanes<u16>] = u16(1u << lane);
        high_bits[lane / kLanes<u16>][lane % kLanes<u16>] = u16(1u << lane >> 16);
    }
    V* labels = static_cast<V*>(scratch);
    for (int vertex = 0; vertex < region.graph.vertices; vertex++) {
        const u32 lanes = presence[region.vertex_ids[vertex]];
        const u16 low = u16(lanes), high = u16(lanes >> 16);
        const u16 label = u16(vertex < region.borders ? kFirstLabel + vertex : kUntouched);
        for (int i = 0; i < vectors; i++) {
            const V present = V(((low_bits[i] & low) | (high_bits[i] & high)) != 0);
            *labels++ = present & label;
            sizes[i] -= present;
        }
    }
    for (int lane = 0; lane < kNarrowLanes; lane++) scores.parts[lane] = sizes[lane / kLanes<u16>][lane % kLanes<u16>];
    const auto defer = [&](int lane, int edge, int a, int b) {
        *scores.links[lane]++ = {region.edge_ids[edge], region.first_border + a, region.first_border + b};
    };
    take_edges<u16, kNarrowLanes>(region.graph, scores.count, scratch, region.borders, defer, scores.costs,
                                  scores.parts);
}

}  // namespace
}  // namespace sg
