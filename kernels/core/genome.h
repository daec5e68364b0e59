// A genome is one bit per gene. Vertex v is gene v; vertices past the last gene are always set.
#pragma once

#include "portable.h"

namespace sg {

// The CPU keeps a genome's words together (stride 1). The GPU keeps one word of all genomes together, so that a
// warp's reads coalesce.
template <class Word>
struct Strided {
    Word* first;
    i64 stride;
};
using Genome = Strided<u64>;
using ConstGenome = Strided<const u64>;

template <class Word>
SG_INLINE Word& word_of(Strided<Word> genome, int word) {
    return genome.first[word * genome.stride];
}

SG_INLINE int words_for(int genes) { return (genes + 63) / 64; }

// The bits of `word` that belong to genes below `end`.
SG_INLINE u64 genes_below(int end, int word) {
    const int bits = end - word * 64;
    return bits >= 64 ? ~0ULL : bits <= 0 ? 0 : (1ULL << bits) - 1;
}

SG_INLINE bool has_vertex(ConstGenome genome, int genes, int vertex) {
    return vertex >= genes || (word_of(genome, vertex / 64) >> (vertex % 64) & 1);
}

SG_INLINE void copy_genome(ConstGenome from, Genome to, int words) {
    for (int word = 0; word < words; word++) word_of(to, word) = word_of(from, word);
}

SG_INLINE i64 sum_gene_weights(ConstGenome genome, int words, const i64* gene_weights, int first_word = 0,
                               int step = 1) {
    i64 sum = 0;
    for (int word = first_word; word < words; word += step) {
        for (u64 bits = word_of(genome, word); bits; bits &= bits - 1)
            sum += gene_weights[word * 64 + lowest_bit(bits)];
    }
    return sum;
}

}  // namespace sg
