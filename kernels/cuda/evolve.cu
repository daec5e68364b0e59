// The steps of a generation. Individual i of run r is slot r * population + i, and a finished run does nothing.
#include "../core/breeding.h"
#include "../core/selection.h"
#include "collective.cuh"

using namespace sg;

SG_INLINE const Run& run_at(const i64* runs, i64 index) { return reinterpret_cast<const Run*>(runs)[index]; }

// A thread per child.
extern "C" __global__ void breed(const i64* runs, i64 count, int population, int genes, const u64* starters,
                                 const i64* mutation_tables, const i64* rank_wheels, const u64* parents,
                                 const i64* objective, const int* order, const i64* wheel, u64* children,
                                 i64* child_objective, u8* fresh) {
    const i64 slot = global_thread();
    if (slot >= count) return;
    const Run& run = run_at(runs, slot / population);
    const int individual = int(slot % population);
    const i64 base = slot - individual;
    if (run.status != kRunning) {
        fresh[slot] = false;
        return;
    }
    const u64 key = generation_key(run.seed, run.age);
    if (run.age == 0) {
        make_founder(run, key, individual, genes, starters, {children + slot, count});
        fresh[slot] = true;
        return;
    }
    const Standings standings{population, objective + base, order + base, wheel + base, rank_wheels};
    const int second = individual % 2;
    const i64 mother = base + select_parent(run, standings, draw(key, individual / 2, kFirstParent + second));
    const i64 father = base + select_parent(run, standings, draw(key, individual / 2, kSecondParent - second));
    const Likeness likeness = make_child(run, key, individual, genes, mutation_tables, {parents + mother, count},
                                         {parents + father, count}, {children + slot, count});
    fresh[slot] = likeness == kNew;
    if (likeness != kNew) child_objective[slot] = objective[likeness == kLikeMother ? mother : father];
}

// A thread per child adds what its vertices cost to its forest's weight.
extern "C" __global__ void add_gene_weights(const u64* children, const u8* fresh, i64 count, int genes,
                                            const i64* gene_weights, i64* child_objective) {
    const i64 slot = global_thread();
    if (slot >= count || !fresh[slot]) return;
    child_objective[slot] += sum_gene_weights({children + slot, count}, words_for(genes), gene_weights);
}

extern "C" __global__ void add_prices(const i64* prices, const u8* fresh, i64 count, i64* child_objective) {
    const i64 slot = global_thread();
    if (slot < count && fresh[slot]) child_objective[slot] += prices[slot];
}

// A block per run penalises the new children, keeps the best connected one, and applies the stopping rules.
extern "C" __global__ void record(i64* runs, i64 count, int population, int genes, const u64* children, const u8* fresh,
                                  const int* components, i64* child_objective, u64* champions, i64* trace,
                                  int trace_row) {
    i64* partials = static_cast<i64*>(dynamic_shared());
    Run& run = reinterpret_cast<Run*>(runs)[blockIdx.x];
    i64& traced = trace[i64(trace_row) * gridDim.x + blockIdx.x];
    const i64 base = i64(blockIdx.x) * population, record_so_far = run.best;
    if (run.status != kRunning) {
        if (threadIdx.x == 0) traced = record_so_far;
        return;
    }
    i64 own_best = kInfinity, own_slot = kInfinity, evaluated = 0;
    for (i64 slot = base + threadIdx.x; slot < base + population; slot += blockDim.x) {
        if (!fresh[slot]) continue;
        evaluated++;
        child_objective[slot] += penalty_for(run, components[slot]);
        if (components[slot] <= 1 && child_objective[slot] < own_best) {
            own_best = child_objective[slot];
            own_slot = slot;
        }
    }
    const i64 best = block_reduce(own_best, Least(), partials);
    const i64 winner = block_reduce(own_best == best ? own_slot : kInfinity, Least(), partials);
    evaluated = block_reduce(evaluated, Sum(), partials);
    if (best < record_so_far) {
        const int words = words_for(genes);
        for (int word = threadIdx.x; word < words; word += blockDim.x) {
            champions[i64(blockIdx.x) * words + word] = children[word * count + winner];
        }
    }
    if (threadIdx.x == 0) {
        record_generation(run, best, evaluated);
        traced = run.best;
    }
}

// Sorting, first pass: each individual counts those that precede it in its tile.
extern "C" __global__ void sort_tiles(const i64* runs, i64 count, int population, int tile, const i64* objective,
                                      int* order) {
    const i64 slot = global_thread();
    if (slot >= count) return;
    const Run& run = run_at(runs, slot / population);
    if (run.status != kRunning || !needs_order(run)) return;
    const int individual = int(slot % population), begin = individual / tile * tile;
    const i64 base = slot - individual;
    int place = begin;
    for (int other = begin; other < smaller(begin + tile, population); other++) {
        place += precedes(objective + base, other, individual);
    }
    order[base + place] = individual;
}

// Sorting, later passes: each individual finds its place in the neighbouring sorted tile by bisection.
extern "C" __global__ void merge_tiles(const i64* runs, i64 count, int population, int tile, const i64* objective,
                                       const int* order, int* merged) {
    const i64 slot = global_thread();
    if (slot >= count) return;
    const Run& run = run_at(runs, slot / population);
    if (run.status != kRunning || !needs_order(run)) return;
    const int place = int(slot % population), own_tile = place / tile, individual = order[slot];
    const i64 base = slot - place;
    const int other_begin = int(smaller<i64>(i64(own_tile ^ 1) * tile, population));
    int low = other_begin, high = int(smaller<i64>(i64(other_begin) + tile, population));
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (precedes(objective + base, order[base + middle], individual)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    merged[base + i64(own_tile & ~1) * tile + place % tile + (low - other_begin)] = individual;
}

// A thread per place. Best-for-worst pairs the k-th best child with the k-th worst parent.
extern "C" __global__ void replace(const i64* runs, i64 count, int population, int genes, const u64* children,
                                   const i64* child_objective, const int* child_order, const int* order, u64* parents,
                                   i64* objective) {
    const i64 slot = global_thread();
    if (slot >= count) return;
    const Run& run = run_at(runs, slot / population);
    if (run.status != kRunning) return;
    i64 child = slot, parent = slot;
    if (run.replacement == kBestForWorst && run.age > 1) {
        const i64 place = slot % population, base = slot - place;
        child = base + child_order[slot];
        parent = base + order[base + population - 1 - place];
        if (child_objective[child] >= objective[parent]) return;
    }
    copy_genome({children + child, count}, {parents + parent, count}, words_for(genes));
    objective[parent] = child_objective[child];
}

// A block per run sums roulette fitness.
extern "C" __global__ void build_wheel(const i64* runs, int population, const i64* objective, i64* wheel) {
    i64* partials = static_cast<i64*>(dynamic_shared());
    const Run& run = run_at(runs, blockIdx.x);
    if (run.status != kRunning || run.selection != kRoulette) return;
    const i64 base = i64(blockIdx.x) * population, end = base + population;
    i64 least = kInfinity, most = 0;
    for (i64 slot = base + threadIdx.x; slot < end; slot += blockDim.x) {
        least = smaller(least, objective[slot]);
        most = larger(most, objective[slot]);
    }
    least = block_reduce(least, Least(), partials);
    most = -block_reduce(-most, Least(), partials);
    const int shift = fitness_shift(least, most);
    i64 carry = 0;
    for (i64 stretch = base; stretch < end; stretch += blockDim.x) {
        const i64 slot = stretch + threadIdx.x;
        const i64 sum = block_scan(slot < end ? (most - objective[slot]) >> shift : 0, carry, partials);
        if (slot < end) wheel[slot] = sum;
    }
}
