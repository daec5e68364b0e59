// Between users' masks, a byte per vertex, and genomes.
#include "../core/genome.h"
#include "collective.cuh"

using namespace sg;

// A warp per genome word, so that it reads 32 adjacent bytes at a time.
extern "C" __global__ void pack_masks(const u8* masks, i64 first, i64 count, int vertices, const u64* forced,
                                      u64* genomes) {
    const i64 task = global_thread() / kWarp;
    const int words = words_for(vertices), lane = threadIdx.x % kWarp;
    if (task >= count * words) return;
    const i64 individual = task / words;
    const int word = int(task % words), vertex = word * 64 + lane;
    const u8* mask = masks + (first + individual) * vertices;
    const u64 low = __ballot_sync(kWholeWarp, vertex < vertices && mask[vertex]);
    const u64 high = __ballot_sync(kWholeWarp, vertex + kWarp < vertices && mask[vertex + kWarp]);
    if (lane == 0) genomes[word * count + individual] = low | high << 32 | forced[word];
}

// `column_vertices` names the vertex behind each column, or -1 for one that is never set.
extern "C" __global__ void unpack_masks(const u64* genomes, i64 count, int genes, const int* column_vertices,
                                        int columns, u8* masks) {
    const i64 cell = global_thread();
    if (cell >= count * columns) return;
    const int vertex = column_vertices[cell % columns];
    masks[cell] = vertex >= 0 && has_vertex({genomes + cell / columns, count}, genes, vertex);
}
