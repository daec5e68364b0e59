#include "evaluator.h"

#include <algorithm>
#include <stdexcept>

namespace sg {

std::vector<const LaneKernels*> available_kernels() {
    std::vector<const LaneKernels*> kernels;
#ifdef SG_X86
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl"))
        kernels.push_back(&avx512_kernels);
    if (avx2) kernels.push_back(&avx2_kernels);
#endif
    kernels.push_back(&portable_kernels);
    return kernels;
}

Evaluator::Evaluator(SortedGraph graph, int root, int threads, const std::string& instruction_set)
    : graph_(graph), root_(root), workers_(threads), scratch_(threads) {
    for (const LaneKernels* kernels : available_kernels()) {
        if (kernels->name == instruction_set) kernels_ = kernels;
    }
    if (!kernels_) throw std::invalid_argument("this CPU does not run " + instruction_set);
    if (root >= 0) out_arcs_.emplace(graph);
}

i64 Evaluator::task_size() const {
    const i64 size = i64(graph_.edges) + graph_.vertices + 1;
    if (size > 100'000) return root_ >= 0 ? 1 : kNarrowLanes;
    return kBlock * std::clamp<i64>(4096 / size, 1, 16);
}

void Evaluator::evaluate_block(Block& block, int worker) {
    Scratch& scratch = scratch_[worker];
    if (root_ >= 0) {
        for (int lane = 0; lane < block.count; lane++) {
            const u64* genome = block.genomes[lane];
            const auto [cost, reached] = scratch.arborescence.evaluate(*out_arcs_, root_, {genome, 1}, graph_.genes);
            block.costs[lane] = cost;
            block.components[lane] = 1 + graph_.vertices - graph_.genes - reached;
            for (int word = 0; word < words_for(graph_.genes); word++)
                block.components[lane] += count_bits(genome[word]);
        }
        return;
    }
    std::fill(block.genomes + block.count, block.genomes + kBlock, block.genomes[0]);
    if (regions_ && !plan_) return regions_->evaluate(*kernels_, block, scratch.regions);
    const i64 bytes =
        plan_ ? elimination_scratch_bytes(graph_.vertices, *plan_) : kruskal_scratch_bytes(graph_.vertices);
    scratch.lanes.resize(bytes / sizeof(CacheLine) + 1);
    if (plan_) {
        kernels_->eliminate(graph_, *plan_, block, scratch.lanes.data());
    } else {
        kernels_->kruskal(graph_, block, scratch.lanes.data());
    }
}

void Evaluator::evaluate_masks(const u8* masks, i64 count, const u64* forced, i64* costs, int* components, Stop& stop) {
    const i64 vertices = graph_.vertices, words = words_for(graph_.vertices), size = task_size();
    workers_.run((count + size - 1) / size, stop, [&](i64 task, int worker) {
        if (stop()) return;
        std::vector<u64>& genomes = scratch_[worker].genomes;
        genomes.resize(kBlock * words + 1);
        const i64 end = smaller(count, (task + 1) * size);
        Block block;
        for (i64 first = task * size; first < end; first += kBlock) {
            block.count = int(smaller<i64>(kBlock, end - first));
            for (int lane = 0; lane < block.count; lane++) {
                const u8* mask = masks + (first + lane) * vertices;
                u64* genome = genomes.data() + lane * words;
                if (words * 64 <= (count - first - lane) * vertices) {
                    kernels_->pack(mask, int(vertices), forced, genome);
                } else {
                    std::vector<u8> padded(words * 64);
                    std::copy_n(mask, vertices, padded.begin());
                    kernels_->pack(padded.data(), int(vertices), forced, genome);
                }
                block.genomes[lane] = genome;
            }
            evaluate_block(block, worker);
            std::copy_n(block.costs, block.count, costs + first);
            std::copy_n(block.components, block.count, components + first);
        }
    });
}

}  // namespace sg
