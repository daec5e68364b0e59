// Forest weight and component count of individuals [first, last). _backends/cuda/evaluation.py picks the kernel.
#include "forests.cuh"

using namespace sg;

extern "C" __global__ void evaluate_by_thread(SortedGraph graph, Individuals individuals, int first, int last,
                                              int warp_bytes) {
    const int index = first + int(global_thread());
    if (index < last && is_wanted(individuals, index))
        weigh_by_thread(graph, individuals, index, dynamic_shared() + threadIdx.x / kWarp * warp_bytes);
}

extern "C" __global__ void evaluate_by_warp(SortedGraph graph, Individuals individuals, int first, int last,
                                            int warp_bytes) {
    const int index = first + int(global_thread() / kWarp);
    if (index < last && is_wanted(individuals, index))
        weigh_by_warp(graph, individuals, index, dynamic_shared() + threadIdx.x / kWarp * warp_bytes);
}

// `scratch` has an int for each vertex and block.
extern "C" __global__ void evaluate_by_block(SortedGraph graph, Individuals individuals, int first, int last,
                                             int* scratch, i64 first_step, i64 last_step) {
    int* const parents = scratch + i64(blockIdx.x) * graph.vertices;
    for (int index = first + blockIdx.x; index < last; index += gridDim.x) {
        if (is_wanted(individuals, index)) weigh_by_block(graph, individuals, index, parents, first_step, last_step);
    }
}
