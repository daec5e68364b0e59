// Between users' masks, a byte per vertex, and genomes.
#include "../core/genome.h"
#include "collective.cuh"

using namespace sg;

// Writes each genome's words together. A warp packs 32 words in a row, reading 32 adjacent vertices at a time.
extern "C" __global__ void pack_masks(const u8* masks, i64 row_stride, i64 column_stride, int count, int vertices,
                                      const u64* forced, u64* genomes) {
    const u32 words = words_for(vertices), lane = lane_index(), first = u32(global_thread()) - lane;
    const int stretch = smaller<int>(kWarp, count * words - first);
    const u8* mask = masks + first / words * row_stride;
    const auto ballot = [&](int vertex) {
        return u64(__ballot_sync(kWholeWarp, vertex < vertices && mask[vertex * column_stride]));
    };
    u64 own = 0;
    for (int place = 0, word = first % words; place < stretch; place++) {
        const u64 bits = ballot(word * 64 + lane) | ballot(word * 64 + kWarp + lane) << kWarp;
        if (place == lane) own = bits;
        if (++word == words) word = 0, mask += row_stride;
    }
    if (int(lane) < stretch) genomes[first + lane] = own | forced[(first + lane) % words];
}

// A thread per cell of rows [first, last). `column_vertices` names each column's vertex, or -1 if it is never set.
extern "C" __global__ void unpack_masks(const u64* children, int count, int genes, const int* column_vertices,
                                        int columns, u8* masks, int first, int last) {
    const i64 cell = i64(first) * columns + global_thread();
    if (cell >= i64(last) * columns) return;
    const int vertex = column_vertices[cell % columns];
    masks[cell] = vertex >= 0 && has_vertex({children + cell / columns, count}, genes, vertex);
}
