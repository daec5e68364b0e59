// The GA, either a step to a launch or many generations to a launch. Each works on the slots [first, last).
#include "forests.cuh"
#include "generation.cuh"

using namespace sg;

SG_INLINE Crew whole_grid(int first, int last) {
    return {first, last, int(global_thread()), int(gridDim.x * blockDim.x)};
}

extern "C" __global__ void breed(Generation all, int first, int last) { breed_children(all, whole_grid(first, last)); }

extern "C" __global__ void score(Generation all, int first, int last) { score_children(all, whole_grid(first, last)); }

// Pass 0 ranks within tiles, and each later one merges.
extern "C" __global__ void sort_children(Generation all, int first, int last, int merge) {
    merge ? merge_children(all, whole_grid(first, last), merge - 1) : rank_children(all, whole_grid(first, last));
}

extern "C" __global__ void replace(Generation all, int first, int last) {
    replace_genomes(all, whole_grid(first, last));
}

extern "C" __global__ void settle(Generation all, int first, int last) {
    replace_objectives(all, whole_grid(first, last));
}

extern "C" __global__ void sort_parents(Generation all, int first, int last, int merge) {
    merge ? merge_parents(all, whole_grid(first, last), merge - 1) : rank_parents(all, whole_grid(first, last));
}

extern "C" __global__ void record(Generation all, int first, int last) {
    close_generation(all, whole_grid(first, last));
}

// Runs are independent, so a block takes some whole runs through many generations with barriers alone.
extern "C" __global__ void __launch_bounds__(256, 4)
    evolve(Generation all, SortedGraph graph, Individuals individuals, int first, int last, int slots_per_block,
           int by_thread, int warp_bytes, int generations) {
    first += blockIdx.x * slots_per_block;
    const Crew crew{first, smaller(first + slots_per_block, last), int(threadIdx.x), int(blockDim.x)};
    u8* const warp_memory = dynamic_shared() + threadIdx.x / kWarp * warp_bytes;
    for (; generations > 0; generations--) {
        const int own_run = crew.first + crew.thread * all.population;
        if (!__syncthreads_count(own_run < crew.last && seat_of(all, own_run).run.status == kRunning)) return;
        breed_children(all, crew);
        __syncthreads();  // children bred
        const int width = by_thread ? 1 : kWarp;
        for (int slot = crew.first + crew.thread / width; slot < crew.last; slot += crew.threads / width) {
            if (!is_wanted(individuals, slot)) continue;
            by_thread ? weigh_by_thread(graph, individuals, slot, warp_memory)
                      : weigh_by_warp(graph, individuals, slot, warp_memory);
        }
        __syncthreads();  // forests weighed
        score_children(all, crew);
        for (int merge = 0; merge <= all.merges; merge++) {
            __syncthreads();
            merge ? merge_children(all, crew, merge - 1) : rank_children(all, crew);
        }
        __syncthreads();  // children ranked
        replace_genomes(all, crew);
        __syncthreads();  // old objectives read for the last time
        replace_objectives(all, crew);
        for (int merge = 0; merge <= all.merges; merge++) {
            __syncthreads();
            merge ? merge_parents(all, crew, merge - 1) : rank_parents(all, crew);
        }
        __syncthreads();  // parents ranked
        close_generation(all, crew);
    }
}
