// Forest weight and component count of each masked graph. Edges come sorted, so an edge's index is its rank.
// Every kernel skips individuals whose `fresh` flag is clear, and writes individual i to slot first + i.
#include "../core/genome.h"
#include "collective.cuh"

using namespace sg;

constexpr u32 kNoEdge = 0xffffffffu;

// Small graphs: a thread per individual runs Kruskal, with 16-bit parents in shared memory. The whole warp reads the
// same edge, and each thread's parents lie in one bank of its own, so no access pattern causes a conflict.
extern "C" __global__ void evaluate_small(const u64* genomes, const u8* fresh, i64 count, int genes, int vertices,
                                          i64 first, i64* costs, int* components, const i64* weights, int edges,
                                          const int* tails, const int* heads) {
    const i64 individual = global_thread();
    if (individual >= count || !fresh[individual]) return;
    constexpr u16 kAbsent = 0xffff;
    u16* const column = static_cast<u16*>(dynamic_shared()) + 2 * threadIdx.x;
    const int row = 2 * blockDim.x;
    const auto parent = [=](int vertex) -> u16& { return column[(vertex >> 1) * row + (vertex & 1)]; };
    const auto find = [=](int vertex) {
        while (parent(vertex) != vertex) vertex = parent(vertex) = parent(parent(vertex));
        return vertex;
    };

    int parts = 0;
    u64 bits = 0;
    for (int vertex = 0; vertex < vertices; vertex++, bits >>= 1) {
        if (vertex % 64 == 0 && vertex < genes) bits = genomes[vertex / 64 * count + individual];
        const bool present = vertex >= genes || (bits & 1);
        parent(vertex) = present ? u16(vertex) : kAbsent;
        parts += present;
    }
    i64 cost = 0;
    for (int edge = 0; edge < edges && parts > 1; edge++) {
        const int tail = parent(tails[edge]), head = parent(heads[edge]);
        if (tail == kAbsent || head == kAbsent || tail == head) continue;
        const int a = find(tail), b = find(head);
        if (a == b) continue;
        parent(larger(a, b)) = u16(smaller(a, b));
        cost += weights[edge];
        parts--;
    }
    costs[first + individual] = cost;
    components[first + individual] = parts;
}

// Boruvka by one block. `label` and `choice` each hold a value per vertex, in shared or global memory.
SG_INLINE void boruvka(ConstGenome genome, int genes, int vertices, const i64* weights, int edges, const int* tails,
                       const int* heads, int* label, u32* choice, i64* partials, i64& cost_out, int& components_out) {
    const int thread = threadIdx.x, threads = blockDim.x;
    i64 cost = 0, parts = 0;
    for (int vertex = thread; vertex < vertices; vertex += threads) {
        const bool present = has_vertex(genome, genes, vertex);
        label[vertex] = present ? vertex : -1;
        choice[vertex] = kNoEdge;
        parts += present;
    }
    __syncthreads();  // labels written

    // A prefix of the sorted edges has a forest that is part of the whole one, so light edges go first, and a dense
    // graph is usually joined before most of its edges are read.
    i64 remaining = block_reduce(parts, Sum(), partials);
    i64 begin = 0, end = smaller<i64>(edges, 4LL * vertices);
    while (begin < edges && remaining > 1) {
        for (i64 edge = begin + thread; edge < end; edge += threads) {
            const int a = label[tails[edge]], b = label[heads[edge]];
            if (a < 0 || b < 0 || a == b) continue;
            atomicMin(&choice[a], u32(edge));
            atomicMin(&choice[b], u32(edge));
        }
        __syncthreads();  // choices made

        // Labels are only read here. A root hooks onto the far side of its edge, unless both chose it and this
        // root is the smaller. The hook is kept in the choice's top bit until every thread has looked.
        constexpr u32 kHooks = 0x80000000u;
        i64 joins = 0;
        for (int root = thread; root < vertices; root += threads) {
            const u32 edge = choice[root];
            if (edge == kNoEdge) continue;
            const int other = label[tails[edge]] ^ label[heads[edge]] ^ root;
            if (root < other && (static_cast<volatile u32*>(choice)[other] & ~kHooks) == edge) continue;
            static_cast<volatile u32*>(choice)[root] = edge | kHooks;
            cost += weights[edge];
            joins++;
        }
        joins = block_reduce(joins, Sum(), partials);
        if (joins == 0) {
            begin = end;
            end = smaller<i64>(edges, 2 * end);
            continue;
        }
        remaining -= joins;
        for (int root = thread; root < vertices; root += threads) {
            const u32 edge = choice[root] & ~kHooks;
            const bool hooks = choice[root] != kNoEdge && (choice[root] & kHooks);
            choice[root] = hooks ? u32(label[tails[edge]] ^ label[heads[edge]] ^ root) : kNoEdge;
        }
        __syncthreads();  // choices now name the new parents
        for (int root = thread; root < vertices; root += threads) {
            if (choice[root] != kNoEdge) label[root] = int(choice[root]);
            choice[root] = kNoEdge;
        }
        __syncthreads();  // hooks in place

        // Races are harmless here: whichever value a thread reads is an ancestor.
        volatile int* ancestor = label;
        for (int vertex = thread; vertex < vertices; vertex += threads) {
            for (int above = ancestor[vertex]; above >= 0 && ancestor[above] != above;) {
                above = ancestor[above];
                ancestor[vertex] = above;
            }
        }
        __syncthreads();  // labels are roots again
    }
    cost = block_reduce(cost, Sum(), partials);
    if (thread == 0) {
        cost_out = cost;
        components_out = int(remaining);
    }
}

// Large graphs: a block per individual, with its state in shared memory.
extern "C" __global__ void evaluate_large(const u64* genomes, const u8* fresh, i64 count, int genes, int vertices,
                                          i64 first, i64* costs, int* components, const i64* weights, int edges,
                                          const int* tails, const int* heads) {
    i64* partials = static_cast<i64*>(dynamic_shared());
    int* label = reinterpret_cast<int*>(partials + kWarp);
    for (i64 individual = blockIdx.x; individual < count; individual += gridDim.x) {
        if (!fresh[individual]) continue;
        boruvka({genomes + individual, count}, genes, vertices, weights, edges, tails, heads, label,
                reinterpret_cast<u32*>(label + vertices), partials, costs[first + individual],
                components[first + individual]);
    }
}

// Graphs past the shared-memory limit: the same, with two values per vertex and block in `scratch`.
extern "C" __global__ void evaluate_huge(const u64* genomes, const u8* fresh, i64 count, int genes, int vertices,
                                         i64 first, i64* costs, int* components, const i64* weights, int edges,
                                         const int* tails, const int* heads, int* scratch) {
    int* label = scratch + 2LL * vertices * blockIdx.x;
    for (i64 individual = blockIdx.x; individual < count; individual += gridDim.x) {
        if (!fresh[individual]) continue;
        boruvka({genomes + individual, count}, genes, vertices, weights, edges, tails, heads, label,
                reinterpret_cast<u32*>(label + vertices), static_cast<i64*>(dynamic_shared()),
                costs[first + individual], components[first + individual]);
    }
}

// Dense graphs: a warp per individual runs Prim on the matrix of edge ranks. Lane l alone touches the keys of
// vertices l, l + 32, ..., so rows are read coalesced, banks never conflict and no barrier is needed.
extern "C" __global__ void evaluate_dense(const u64* genomes, const u8* fresh, i64 count, int genes, int vertices,
                                          i64 first, i64* costs, int* components, const i64* weights,
                                          const u32* ranks) {
    const i64 individual = global_thread() / kWarp;
    if (individual >= count || !fresh[individual]) return;
    constexpr u32 kClosed = 0xffffffffu, kUnreached = 0xfffffffeu;
    const int lane = threadIdx.x % kWarp;
    u32* key = static_cast<u32*>(dynamic_shared()) + threadIdx.x / kWarp * vertices;
    for (int vertex = lane; vertex < vertices; vertex += kWarp) {
        key[vertex] = has_vertex({genomes + individual, count}, genes, vertex) ? kUnreached : kClosed;
    }
    i64 cost = 0;
    int parts = 0;
    for (int newest = -1;;) {
        u64 nearest = ~0ULL;
        for (int vertex = lane; vertex < vertices; vertex += kWarp) {
            if (vertex == newest) key[vertex] = kClosed;
            if (key[vertex] == kClosed) continue;
            if (newest >= 0) key[vertex] = smaller(key[vertex], ranks[i64(newest) * vertices + vertex]);
            nearest = smaller(nearest, u64(key[vertex]) << 32 | u32(vertex));
        }
        nearest = warp_reduce(nearest, Least());
        const u32 rank = u32(nearest >> 32);
        if (rank == kClosed) break;
        if (rank == kUnreached) {
            parts++;
        } else {
            cost += weights[rank];
        }
        newest = int(u32(nearest));
    }
    if (lane == 0) {
        costs[first + individual] = cost;
        components[first + individual] = parts;
    }
}
