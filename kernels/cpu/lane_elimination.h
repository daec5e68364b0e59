// Vertex elimination: a fixed sequence of minima and maxima, with no branch on the data.
//
// An edge with a masked end is empty, which compares as infinity. Eliminating a vertex takes its lightest edge
// into the forest, then offers each pair of its neighbours the heavier of their two edges.
#pragma once

#include "vectors.h"

namespace sg {
namespace {

// Eliminates vertices that are adjacent and have the same other neighbours, so that each pair of those is loaded and
// stored once. A pivot's slots lead to the later pivots and then to the others. Returns the next step's first slot.
template <class T, int pivots>
SG_INLINE Vector<T>* eliminate_pivots(Vector<T>* row, int others, Vector<T>* slots, const int*& target,
                                      Vector<T>* lightest) {
    using V = Vector<T>;
    constexpr int vectors = kBlock / kLanes<T>;
    const V* to_others[pivots];
    for (int pivot = 0; pivot < pivots; pivot++) {
        const int later = pivots - 1 - pivot;
        V* const end = row + (later + others) * vectors;
        for (int i = 0; i < vectors; i++) {
            V least = row[i];
            for (const V* slot = row + vectors; slot < end; slot += vectors) least = smaller(least, slot[i]);
            lightest[pivot * vectors + i] = least;
        }
        V* bypass = end;
        for (const V* a = row; a < row + later * vectors; a += vectors) {
            for (const V* b = a + vectors; b < end; b += vectors, bypass += vectors) {
                for (int i = 0; i < vectors; i++) bypass[i] = smaller(bypass[i], larger(a[i], b[i]));
            }
        }
        to_others[pivot] = row + later * vectors;
        row = end;
    }
    for (int a = 0; a < (others - 1) * vectors; a += vectors) {
        V own[pivots][vectors];
        for (int pivot = 0; pivot < pivots; pivot++) {
            for (int i = 0; i < vectors; i++) own[pivot][i] = to_others[pivot][a + i];
        }
        for (i64 b = a + vectors; b < others * vectors; b += vectors) {
            V* const bypass = slots + i64(*target++) * vectors;
            for (int i = 0; i < vectors; i++) {
                V least = bypass[i];
                for (int pivot = 0; pivot < pivots; pivot++)
                    least = smaller(least, larger(own[pivot][i], to_others[pivot][b + i]));
                bypass[i] = least;
            }
        }
    }
    return row;
}

// Sums run in twice a value's width, for as many rows as cannot overflow that.
template <class T, class Sum>
SG_INLINE void add_up(const EliminationPlan& plan, const T* lightest, Block& block) {
    constexpr int kStretch = 255;
    for (int first = 0; first < plan.pivots; first += kStretch) {
        const T* const end = lightest + i64(smaller(first + kStretch, plan.pivots)) * kBlock;
        Sum sums[kBlock] = {};
        T joins[kBlock] = {};
        for (const T* row = lightest + i64(first) * kBlock; row < end; row += kBlock) {
            for (int lane = 0; lane < kBlock; lane++) {
                sums[lane] += T(row[lane] + 1);  // an empty value wraps to zero
                joins[lane] += T(row[lane] + 1) != 0;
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

template <class T, class Sum>
void eliminate(const Genes& genes, const EliminationPlan& plan, Block& block, void* scratch) {
    using V = Vector<T>;
    constexpr int vectors = kBlock / kLanes<T>;
    constexpr T kEmpty = T(~T(0));
    V* const slots = static_cast<V*>(scratch);
    V* const absent = slots + i64(plan.slots) * vectors;
    for (int i = 0; i < vectors; i++) absent[i] = V{};
    spread_genomes<T, kBlock>(genes, block.genomes, 0, kEmpty, absent + vectors);
    for (V* slot = slots; slot < absent; slot++) *slot = V{} + kEmpty;
    for (const Offer *offer = plan.offers, *end = offer + plan.offer_count; offer < end; offer++) {
        const V *tail = absent + i64(offer->tail_row) * vectors, *head = absent + i64(offer->head_row) * vectors;
        V* const slot = slots + i64(offer->slot) * vectors;
        const T value = T(offer->value);
        for (int i = 0; i < vectors; i++) slot[i] = smaller(slot[i], tail[i] | head[i] | value);
    }

    // Each pivot leaves its lightest edge where the genes' rows were.
    const int* target = plan.targets;
    V *row = slots, *lightest = absent;
    for (const EliminationStep *step = plan.steps, *end = step + plan.step_count; step < end; step++) {
        static_assert(kMostPivots == 4);
        const auto [pivots, others] = *step;
        row = pivots == 1   ? eliminate_pivots<T, 1>(row, others, slots, target, lightest)
              : pivots == 2 ? eliminate_pivots<T, 2>(row, others, slots, target, lightest)
              : pivots == 3 ? eliminate_pivots<T, 3>(row, others, slots, target, lightest)
                            : eliminate_pivots<T, 4>(row, others, slots, target, lightest);
        lightest += pivots * vectors;
    }
    for (int lane = 0; lane < kBlock; lane++) {
        block.costs[lane] = plan.fixed_weight;
        block.components[lane] = count_vertices(genes, block.genomes[lane]) - plan.fixed_edges;
    }
    add_up<T, Sum>(plan, reinterpret_cast<const T*>(absent), block);
}

}  // namespace
}  // namespace sg
