#include "construction.h"

#include <algorithm>

#include "../base/heap.h"

namespace sg {
namespace {

// Values in [-1/2, 1/2), equal within patches of a random size. Along a long path, independent noise would cancel.
std::vector<float> noise_in_patches(const Network& network, Effort& effort) {
    const int vertices = network.vertices();
    const int patch_size = 1 << effort.below(bit_length(vertices / network.terminals.size()));
    std::vector<float> noise(vertices);
    std::vector<char> reached(vertices);
    std::vector<int> queue;
    for (int vertex = 0; vertex < vertices; vertex++) {
        if (effort.below(patch_size)) continue;
        noise[vertex] = float(effort.uniform() - 0.5);
        reached[vertex] = true;
        queue.push_back(vertex);
    }
    for (size_t next = 0; next < queue.size() && int(queue.size()) < vertices; next++) {
        for (Arc arc : network.arcs(queue[next])) {
            if (std::exchange(reached[arc.head], true)) continue;
            noise[arc.head] = noise[queue[next]];
            queue.push_back(arc.head);
        }
    }
    return noise;
}

}  // namespace

bool grow_arcs(const Network& network, const ArcWeights& guide, int root, Effort& effort, std::vector<int>& arcs) {
    std::vector<i64> distance(network.vertices(), kFar);
    std::vector<int> entry(network.vertices(), -1);
    std::vector<char> in_tree(network.vertices());
    Heap heap(network.vertices());
    heap.offer(root, distance[root] = 0);
    in_tree[root] = true;
    size_t waiting = network.terminals.size() - 1;
    while (waiting && !heap.empty()) {
        const auto [reached, vertex] = heap.pop();
        if (network.is_terminal[vertex] && !in_tree[vertex]) {
            for (int step = vertex; !in_tree[step]; step = network.tail(entry[step])) {
                in_tree[step] = true;
                waiting -= network.is_terminal[step];
                arcs.push_back(entry[step]);
                heap.offer(step, distance[step] = 0);
            }
            continue;
        }
        if (effort.spend(network.degree(vertex) + 4)) return false;
        for (Arc arc : network.arcs(vertex)) {
            const i64 length = reached + guide[arc.id];
            if (length >= distance[arc.head]) continue;
            entry[arc.head] = arc.id;
            heap.offer(arc.head, distance[arc.head] = length);
        }
    }
    return !waiting;
}

Tree grow_tree(const Network& network, const ArcWeights& guide, const ArcWeights& weights, int root, Effort& effort) {
    std::vector<int> arcs, vertices{root};
    if (!grow_arcs(network, guide, root, effort, arcs)) return {};
    for (int arc : arcs) vertices.push_back(network.tail(arc ^ 1));
    return span_vertices(network, weights, vertices);
}

Tree guided_tree(const Network& network, const Ascent& ascent, Effort& effort) {
    const ArcWeights guide = ascent.complete ? saturated_weights(network.weights, ascent) : network.weights;
    return grow_tree(network, guide, network.weights, ascent.root, effort);
}

ArcWeights perturb(const Network& network, const ArcWeights& weights, double strength, Effort& effort) {
    double total = 1;
    for (int edge = 0; edge < network.edge_count(); edge++) {
        const i64 forward = weights[2 * edge], backward = weights[2 * edge + 1];
        total += double(larger(forward % kFar, backward % kFar));
    }
    const double unit = std::min(1024.0, 0x1p58 / total);
    // Noise on vertices moves branching points; noise on edges reroutes paths.
    const double vertex_share = smaller(effort.below(4), 2) / 2.0;
    const std::vector<float> vertex_noise = noise_in_patches(network, effort);
    ArcWeights perturbed(weights.size(), kFar);
    for (int index = 0; index < network.edge_count(); index++) {
        const Edge& edge = network.edges[index];
        const double noise = vertex_share * (vertex_noise[edge.a] + vertex_noise[edge.b]) +
                             (1 - vertex_share) * (2 * effort.uniform() - 1);
        for (int arc : {2 * index, 2 * index + 1}) {
            if (weights[arc] < kFar) perturbed[arc] = 1 + i64(double(weights[arc]) * unit * (1 + strength * noise));
        }
    }
    effort.spend(network.size());
    return perturbed;
}

void favour(ArcWeights& weights, const std::vector<int>& edges, int divisor) {
    for (int edge : edges) {
        for (int arc : {2 * edge, 2 * edge + 1}) {
            if (weights[arc] < kFar) weights[arc] = 1 + weights[arc] / divisor;
        }
    }
}

}  // namespace sg
