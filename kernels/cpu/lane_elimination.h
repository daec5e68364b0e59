// Vertex elimination: a fixed sequence of minima and maxima, with no branch on the data.
//
// An edge with a masked end is empty, which compares as infinity. Eliminating a vertex takes its lightest edge
// into the forest, then offers each pair of its neighbours the heavier of their two edges.
#pragma once

#include "vectors.h"

namespace sg {
namespace {

template <class T>
void eliminate(const SortedGraph& graph, const EliminationPlan& plan, Block& block, void* scratch) {
    using V = Vector<T>;
    constexpr int vectors = kBlock / kLanes<T>;
    constexpr T kEmpty = T(~T(0));
    V* const absent = static_cast<V*>(scratch);
    V* const slots = absent + i64(graph.vertices) * vectors;
    spread_genomes<T, kBlock>(graph, block.genomes, 0, kEmpty, absent);
    for (int slot = 0, end = plan.step_starts[plan.steps]; slot < end; slot++) {
        const V *tail = absent + plan.slot_tails[slot] * vectors, *head = absent + plan.slot_heads[slot] * vectors;
        const T value = T(plan.slot_values[slot]);
        for (int i = 0; i < vectors; i++) slots[slot * vectors + i] = tail[i] | head[i] | value;
    }

    // Each step leaves its lightest edge in the row of a vertex, which is no longer needed.
    const int* target = plan.targets;
    for (int step = 0, steps = plan.steps; step < steps; step++) {
        const V* const end = slots + plan.step_starts[step + 1] * vectors;
        V lightest[vectors];
        for (int i = 0; i < vectors; i++) lightest[i] = V{} + kEmpty;
        for (const V* a = slots + plan.step_starts[step] * vectors; a < end; a += vectors) {
            V own[vectors];
            for (int i = 0; i < vectors; i++) {
                own[i] = a[i];
                lightest[i] = smaller(lightest[i], own[i]);
            }
            for (const V* b = a + vectors; b < end; b += vectors) {
                V* const bypass = slots + i64(*target++) * vectors;
                for (int i = 0; i < vectors; i++) bypass[i] = smaller(bypass[i], larger(own[i], b[i]));
            }
        }
        for (int i = 0; i < vectors; i++) absent[step * vectors + i] = lightest[i];
    }

    // Sums run in 16 bits for as many steps as cannot overflow them.
    constexpr int kStretch = 255;
    const T* const lightest = reinterpret_cast<const T*>(absent);
    for (int lane = 0; lane < kBlock; lane++) {
        block.costs[lane] = plan.fixed_weight;
        block.components[lane] = count_vertices(graph, block.genomes[lane]) - plan.fixed_edges;
    }
    for (int first = 0; first < plan.steps; first += kStretch) {
        const int end = smaller(first + kStretch, plan.steps);
        using Sum = typename std::conditional<sizeof(T) == 1, u16, u32>::type;
        Sum sums[kBlock] = {};
        T joins[kBlock] = {};
        for (const T* row = lightest + first * kBlock; row < lightest + end * kBlock; row += kBlock) {
            for (int lane = 0; lane < kBlock; lane++) {
                sums[lane] += T(row[lane] + 1);  // an empty value wraps to zero
                joins[lane] += row[lane] != kEmpty;
            }
            if (!plan.value_weights) continue;
            for (int lane = 0; lane < block.count; lane++) block.costs[lane] += plan.value_weights[T(row[lane] + 1)];
        }
        for (int lane = 0; lane < kBlock; lane++) {
            if (!plan.value_weights) block.costs[lane] += sums[lane] - joins[lane];
            block.components[lane] -= joins[lane];
        }
    }
}

}  // namespace
}  // namespace sg
