// Compiled once per instruction set. It calls no library template, whose one surviving copy could otherwise be
// the one built for a CPU that this machine is not.
#include <type_traits>

#include "lane_elimination.h"
#include "lane_kruskal.h"

namespace sg {
namespace {

SG_INLINE u64 pack_word(const u8* mask) {
    u64 bits = 0;
    for (int offset = 0; offset < 64; offset += kVectorBytes) {
        Vector<u8> bytes;
        std::memcpy(&bytes, mask + offset, kVectorBytes);
        bits |= nonzero_bytes(bytes) << offset;
    }
    return bits;
}

// Reads whole words, up to 63 bytes past the mask's end: the caller makes sure that they exist.
void pack(const u8* mask, int vertices, const u64* forced, u64* genome) {
    const int words = words_for(vertices);
    for (int word = 0; word < words; word++) genome[word] = pack_word(mask + word * 64) | forced[word];
    if (words) genome[words - 1] &= genes_below(vertices, words - 1);
}

int compare(const Block& block, int words, const u64* __restrict reference, u64* __restrict differing) {
    for (int lane = 0; lane < block.count; lane++) {
        const u64* __restrict genome = block.genomes[lane];
        for (int word = 0; word < words; word++) differing[word] |= genome[word] ^ reference[word];
    }
    int count = 0;
    for (int word = 0; word < words; word++) count += count_bits(differing[word]);
    return count;
}

void eliminate_block(const Genes& genes, const EliminationPlan& plan, Block& block, void* scratch) {
    const int bytes = plan.value_bytes;
    (bytes == 1   ? eliminate<u8, u16>
     : bytes == 2 ? eliminate<u16, u32>
                  : eliminate<u32, u64>)(genes, plan, block, scratch);
}

}  // namespace

#define SG_KERNELS_OF(set) SG_KERNELS_NAMED(set)
#define SG_KERNELS_NAMED(set) \
    const LaneKernels set##_kernels { #set, pack, compare, kruskal, kruskal_in_region, eliminate_block }
SG_KERNELS_OF(SG_INSTRUCTION_SET);

}  // namespace sg
