// Making one individual. _backends/numpy/breeding.py mirrors this file.
#pragma once

#include "genome.h"
#include "random.h"
#include "run.h"

namespace sg {

// Only a new child is evaluated. Any other has the objective of the parent that it equals.
constexpr u32 kUnlikeMother = 1, kUnlikeFather = 2, kNew = kUnlikeMother | kUnlikeFather;

SG_INLINE u64 founder_word(const Run& run, u64 key, int individual, int genes, const u64* starters, int word) {
    return individual < run.starters ? starters[(run.first_starter + individual) * words_for(genes) + word]
                                     : draw(key, individual, word_purpose(word, 0)) & genes_below(genes, word);
}

// survival[k] is the chance, out of 2^32, that k + 1 bits in a row stay as they are. Drawing the gaps between
// flips costs one draw per flip and not one per bit.
SG_INLINE u64 mutation_flips(u64 key, int individual, int word, int bits, const i64* survival) {
    u64 flips = 0;
    for (int position = 0, step = 1; position < bits; position++, step++) {
        const i64 random = i64(draw(key, individual, word_purpose(word, step)) >> 32);
        if (random < survival[bits - position - 1]) break;
        int gap = 0;
        for (int half = 32; half; half /= 2) gap += random < survival[gap + half - 1] ? half : 0;
        position += gap;
        flips |= 1ULL << position;
    }
    return flips;
}

// Individuals 2k and 2k + 1 are siblings: they share a cut, and the caller swaps their parents. Words are bred apart
// from each other, so this makes every `step`-th from `first_word`, and says which parents those are unlike.
SG_INLINE u32 make_child(const Run& run, u64 key, int individual, int genes, const i64* mutation_tables,
                         ConstGenome mother, ConstGenome father, Genome child, int first_word = 0, int step = 1) {
    const int pair = individual / 2;
    const u64 random = draw(key, pair, kCut);
    const bool crosses = i64(random >> 32) < run.crossover_threshold;
    const int cut = crosses ? 1 + below(u32(random), larger(genes - 1, 0)) : genes;
    const bool uniform = crosses && run.crossover == kUniform;
    const i64* survival = mutation_tables + run.mutation_table * 64;
    u64 unlike_mother = 0, unlike_father = 0;
    for (int word = first_word; word < words_for(genes); word += step) {
        const u64 maternal = uniform ? draw(key, pair, word_purpose(word, 0)) : genes_below(cut, word);
        const u64 hers = word_of(mother, word), his = word_of(father, word);
        const u64 bits = ((hers & maternal) | (his & ~maternal)) ^
                         mutation_flips(key, individual, word, smaller(genes - word * 64, 64), survival);
        word_of(child, word) = bits;
        unlike_mother |= bits ^ hers;
        unlike_father |= bits ^ his;
    }
    return (unlike_mother ? kUnlikeMother : 0) | (unlike_father ? kUnlikeFather : 0);
}

}  // namespace sg
