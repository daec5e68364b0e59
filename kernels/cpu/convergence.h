// Notices when one worker's blocks differ in few genes, as a converged population's do, and contracts the rest.
#pragma once

#include <vector>

#include "../core/genome.h"
#include "remainder.h"

namespace sg {

class Convergence {
  public:
    // Returns a remainder that holds for the block, or null where the whole graph's `work` for a block is no more.
    const Remainder* remainder_for(const SortedGraph& graph, const LaneKernels& kernels, const Block& block, i64 work) {
        const int words = words_for(graph.genes);
        if (work < kLeastWork || !words || blocks_to_skip_-- > 0) return nullptr;
        // The free genes grow from block to block until they cover a whole batch, or until they are too many.
        int free = free_.empty() ? graph.genes : kernels.compare(block, words, shared_.data(), free_.data());
        if (free != free_count_ || free > graph.genes / 2) {
            is_contracted_ = false;
            spent_ = 0;
            own_.assign(words, 0);
            const int own = kernels.compare(block, words, block.genomes[0], own_.data());
            if (free > smaller(graph.genes / 2, 2 * own)) {
                free_.swap(own_);
                shared_.assign(block.genomes[0], block.genomes[0] + words);
                free = own;
            }
            free_count_ = free;
        }
        if (free > graph.genes / 2) {
            blocks_to_skip_ = patience_ = smaller(patience_ + 1, kMostBlocksToSkip);
            return nullptr;
        }
        patience_ = 0;
        if (!is_contracted_) {
            // As in renting skis: contract once the blocks that it would have served have taken as long.
            spent_ += work * (graph.genes - 2 * free) / graph.genes + work / 8;
            if (spent_ < contraction_work(graph)) return nullptr;
            remainder_.contract(graph, free_.data(), shared_.data());
            is_contracted_ = true;
        }
        remainder_.expect(1);
        return remainder_.work() < work ? &remainder_ : nullptr;
    }

  private:
    // Below this, packing a block takes longer than evaluating it.
    static constexpr i64 kLeastWork = 3000;
    // Populations that have not converged are looked at ever more rarely.
    static constexpr int kMostBlocksToSkip = 8;

    std::vector<u64> free_, shared_, own_;
    int free_count_ = -1, patience_ = 0;
    i64 blocks_to_skip_ = 0, spent_ = 0;
    bool is_contracted_ = false;
    Remainder remainder_;
};

}  // namespace sg
