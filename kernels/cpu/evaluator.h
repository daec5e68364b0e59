// Evaluates individuals on the CPU: picks the kernel, owns the threads and their scratch memory.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "arborescence.h"
#include "lanes.h"
#include "regions.h"
#include "workers.h"

namespace sg {

// The instruction sets that this CPU runs, best first.
std::vector<const LaneKernels*> available_kernels();

// Borrows the arrays behind the graph and the plan.
class Evaluator {
  public:
    // `root` is -1 for an undirected graph.
    Evaluator(SortedGraph graph, int root, int threads, const std::string& instruction_set);

    void adopt(const EliminationPlan& plan) { plan_ = plan; }
    void divide() { regions_ = Regions::of(graph_); }
    void evaluate_block(Block& block, int worker);
    void evaluate_masks(const u8* masks, i64 count, const u64* forced, i64* costs, int* components, Stop& stop);

    const SortedGraph& graph() const { return graph_; }
    Workers& workers() { return workers_; }

    // How many individuals make a task worth handing to another thread.
    i64 task_size() const;

  private:
    struct alignas(64) Scratch {
        std::vector<CacheLine> lanes;
        std::vector<u64> genomes;
        Arborescence arborescence;
        Regions::Scratch regions;
    };

    SortedGraph graph_;
    int root_;
    std::optional<OutArcs> out_arcs_;
    std::optional<EliminationPlan> plan_;
    std::unique_ptr<Regions> regions_;
    const LaneKernels* kernels_ = nullptr;
    Workers workers_;
    std::vector<Scratch> scratch_;
};

}  // namespace sg
