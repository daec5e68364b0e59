// The SIMD kernels' interface. A kernel evaluates one block of individuals, one per vector lane.
// lanes.cpp is compiled once per instruction set, and the choice among them is made at run time.
#pragma once

#include "../core/portable.h"

namespace sg {

constexpr int kBlock = 64;

// Edges are sorted by weight and have no loops.
struct SortedGraph {
    int vertices, genes, edges;
    const int *tails, *heads;
    const i64* weights;
};

// See _backends/elimination.py, which makes it.
struct EliminationPlan {
    int steps;
    const int* step_starts;  // step s reads slots [step_starts[s], step_starts[s + 1])
    const int* targets;      // the slot that each pair of a step's slots updates, in reading order
    const int *slot_tails, *slot_heads;
    const int* slot_values;    // -1 for a slot that starts empty
    const i64* value_weights;  // null when values are the weights themselves
    int value_bytes;
    i64 fixed_weight;  // of the edges that are in every forest, which have no slots
    int fixed_edges;
};

struct Block {
    int count;
    const u64* genomes[kBlock];  // lanes past `count` repeat a valid genome
    i64 costs[kBlock];
    int components[kBlock];
};

// Lanes per pass of Kruskal, with 16-bit and with 32-bit labels. An individual takes a label for about every third
// vertex, so 16 bits are worth trying up to this many vertices.
constexpr int kNarrowLanes = 32, kWideLanes = 16, kMostNarrowVertices = 190'000;

// A piece of a large graph, numbered afresh with its border vertices first; see regions.h.
struct Region {
    SortedGraph graph;
    int borders, first_border;
    const int *vertex_ids, *edge_ids;
};

// An edge of the whole graph, and two border vertices that it would join.
struct BorderLink {
    int edge, a, b;
};

struct RegionScores {
    int count;
    i64 costs[kNarrowLanes];
    int parts[kNarrowLanes];
    BorderLink* links[kNarrowLanes];  // where each lane writes its next one
};

SG_INLINE i64 labels_per_lane(int vertices) { return (vertices / 2 + 4) | 1; }

SG_INLINE i64 kruskal_scratch_bytes(int vertices) { return kBlock * (vertices + labels_per_lane(vertices)); }

SG_INLINE i64 elimination_scratch_bytes(int vertices, const EliminationPlan& plan) {
    return i64(kBlock) * plan.value_bytes * (i64(vertices) + plan.step_starts[plan.steps]);
}

struct alignas(64) CacheLine {
    u8 bytes[64];
};

// Scratch memory is made of cache lines.
struct LaneKernels {
    const char* name;
    void (*pack)(const u8* mask, int vertices, const u64* forced, u64* genome);
    void (*kruskal)(const SortedGraph&, Block&, void* scratch);
    void (*kruskal_in_region)(const Region&, const u32* presence, RegionScores&, void* scratch);
    void (*eliminate)(const SortedGraph&, const EliminationPlan&, Block&, void* scratch);
};

extern const LaneKernels portable_kernels, avx2_kernels, avx512_kernels;

}  // namespace sg
