#include "regions.h"

#include <algorithm>

#include "../core/genome.h"

namespace sg {
namespace {

// A region's labels and union-finds then take about 300 KB.
constexpr int kRegionVertices = 3000;

// Grows each region breadth first, from a vertex that an earlier one left at its edge.
int grow_regions(const SortedGraph& graph, std::vector<int>& region_of) {
    std::vector<int> starts(graph.vertices + 1), neighbours(2 * size_t(graph.edges));
    for (int edge = 0; edge < graph.edges; edge++) starts[graph.tails[edge]]++, starts[graph.heads[edge]]++;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (int edge = 0; edge < graph.edges; edge++) {
        neighbours[--starts[graph.tails[edge]]] = graph.heads[edge];
        neighbours[--starts[graph.heads[edge]]] = graph.tails[edge];
    }
    region_of.assign(graph.vertices, -1);
    std::vector<int> seeds, queue;
    int assigned = 0;
    for (size_t next_seed = 0, next_vertex = 0; assigned < graph.vertices;) {
        const int region = assigned / kRegionVertices;
        queue.assign(1, next_seed < seeds.size() ? seeds[next_seed++] : int(next_vertex++));
        for (size_t next = 0; next < queue.size(); next++) {
            const int vertex = queue[next];
            if (region_of[vertex] >= 0) continue;
            if (assigned / kRegionVertices > region) {
                seeds.push_back(vertex);
                continue;
            }
            region_of[vertex] = region;
            assigned++;
            queue.insert(queue.end(), neighbours.data() + starts[vertex], neighbours.data() + starts[vertex + 1]);
        }
    }
    return (graph.vertices + kRegionVertices - 1) / kRegionVertices;
}

// Turns 32 lanes' genomes into a word of lanes for each vertex, by swapping ever smaller blocks of a bit matrix.
void transpose(const SortedGraph& graph, const u64* const* genomes, std::vector<u32>& presence) {
    presence.resize(graph.vertices + 64);
    for (int word = 0; word < words_for(graph.genes); word++) {
        u64 rows[kNarrowLanes], low = 0x0000ffff0000ffffULL;
        for (int lane = 0; lane < kNarrowLanes; lane++) rows[lane] = genomes[lane][word];
        for (int half = 16; half; half /= 2, low ^= low << half) {
            for (int row = 0; row < kNarrowLanes; row = (row + half + 1) & ~half) {
                const u64 swapped = (rows[row] >> half ^ rows[row + half]) & low;
                rows[row] ^= swapped << half;
                rows[row + half] ^= swapped;
            }
        }
        for (int bit = 0; bit < 32; bit++) {
            presence[word * 64 + bit] = u32(rows[bit]);
            presence[word * 64 + 32 + bit] = u32(rows[bit] >> 32);
        }
    }
    std::fill(presence.begin() + graph.genes, presence.end(), ~0u);
}

void sort_by_edge(std::vector<BorderLink>& links, std::vector<BorderLink>& spare, int edges) {
    const int total_bits = bit_length(edges), passes = (total_bits + 10) / 11,
              bits = (total_bits + passes - 1) / passes;
    spare.resize(links.size());
    for (int shift = 0; shift < total_bits; shift += bits) {
        const auto digit = [=](const BorderLink& link) { return link.edge >> shift & ((1 << bits) - 1); };
        int starts[2049];
        std::fill_n(starts, (1 << bits) + 1, 0);
        for (const BorderLink& link : links) starts[digit(link) + 1]++;
        std::partial_sum(starts, starts + (1 << bits), starts);
        for (const BorderLink& link : links) spare[starts[digit(link)]++] = link;
        links.swap(spare);
    }
}

}  // namespace

std::unique_ptr<Regions> Regions::of(const SortedGraph& graph) {
    if (graph.vertices <= 2 * kRegionVertices || !graph.edges) return nullptr;
    std::vector<int> region_of;
    const int count = grow_regions(graph, region_of);
    std::vector<char> on_border(graph.vertices);
    for (int edge = 0; edge < graph.edges; edge++) {
        const int tail = graph.tails[edge], head = graph.heads[edge];
        if (region_of[tail] != region_of[head]) on_border[tail] = on_border[head] = true;
    }
    if (std::count(on_border.begin(), on_border.end(), true) > graph.vertices / 4) return nullptr;
    std::unique_ptr<Regions> regions(new Regions(graph));
    regions->lay_out(region_of, on_border, count);
    return regions;
}

void Regions::lay_out(const std::vector<int>& region_of, const std::vector<char>& on_border, int count) {
    regions_.assign(count, {});
    vertex_ids_.resize(graph_.vertices);
    std::vector<int> number(graph_.vertices), next_edge(count);
    for (bool border : {true, false}) {
        for (int vertex = 0; vertex < graph_.vertices; vertex++) {
            if (bool(on_border[vertex]) != border) continue;
            Region& region = regions_[region_of[vertex]];
            vertex_ids_[region_of[vertex] * kRegionVertices + (number[vertex] = region.graph.vertices++)] = vertex;
            region.borders += border;
        }
    }
    for (int edge = 0; edge < graph_.edges; edge++) {
        const int region = region_of[graph_.tails[edge]];
        regions_[region].graph.edges += region == region_of[graph_.heads[edge]];
    }
    for (auto* column : {&edge_ids_, &tails_, &heads_}) column->resize(graph_.edges);
    weights_.resize(graph_.edges);
    for (int index = 0, first = 0; index < count; first += regions_[index++].graph.edges) {
        Region& region = regions_[index];
        region.graph.tails = tails_.data() + first, region.graph.heads = heads_.data() + first;
        region.graph.weights = weights_.data() + first, region.edge_ids = edge_ids_.data() + first;
        region.vertex_ids = vertex_ids_.data() + index * kRegionVertices;
        region.first_border = borders_;
        borders_ += region.borders;
        next_edge[index] = first;
    }
    const auto border_number = [&](int vertex) { return regions_[region_of[vertex]].first_border + number[vertex]; };
    for (int edge = 0; edge < graph_.edges; edge++) {
        const int tail = graph_.tails[edge], head = graph_.heads[edge];
        if (region_of[tail] != region_of[head]) {
            crossings_.push_back({{edge, border_number(tail), border_number(head)}, tail, head});
            continue;
        }
        const int slot = next_edge[region_of[tail]]++;
        edge_ids_[slot] = edge, tails_[slot] = number[tail], heads_[slot] = number[head];
        weights_[slot] = graph_.weights[edge];
    }
}

void Regions::evaluate(const LaneKernels& kernels, Block& block, Scratch& scratch) const {
    scratch.lanes.resize(kruskal_scratch_bytes(2 * kRegionVertices) / sizeof(CacheLine) + 1);
    scratch.links.resize(size_t(kNarrowLanes) * borders_);
    for (int first = 0; first < block.count; first += kNarrowLanes) {
        RegionScores scores;
        scores.count = smaller(block.count - first, kNarrowLanes);
        i64* const costs = block.costs + first;
        int* const parts = block.components + first;
        const auto links_of = [&](int lane) { return scratch.links.data() + i64(lane) * borders_; };
        for (int lane = 0; lane < scores.count; lane++)
            scores.links[lane] = links_of(lane), costs[lane] = parts[lane] = 0;
        transpose(graph_, block.genomes + first, scratch.presence);
        for (const Region& region : regions_) {
            kernels.kruskal_in_region(region, scratch.presence.data(), scores, scratch.lanes.data());
            for (int lane = 0; lane < scores.count; lane++)
                costs[lane] += scores.costs[lane], parts[lane] += scores.parts[lane];
        }
        scratch.live.resize(crossings_.size());
        for (size_t index = 0; index < crossings_.size(); index++) {
            scratch.live[index] = scratch.presence[crossings_[index].tail] & scratch.presence[crossings_[index].head];
        }
        for (int lane = 0; lane < scores.count; lane++) {
            join_borders(lane, links_of(lane), scores.links[lane], costs[lane], parts[lane], scratch);
        }
    }
}

void Regions::join_borders(int lane, const BorderLink* first, const BorderLink* last, i64& cost, int& parts,
                           Scratch& scratch) const {
    parts += int(last - first);  // their regions counted them as joins
    std::vector<BorderLink>& links = scratch.sorted;
    links.resize(last - first + crossings_.size());
    BorderLink* end = std::copy(first, last, links.data());
    for (size_t index = 0; index < crossings_.size(); index++) {
        *end = crossings_[index].link;
        end += scratch.live[index] >> lane & 1;
    }
    links.resize(end - links.data());
    sort_by_edge(links, scratch.spare, graph_.edges);
    scratch.groups.reset(borders_);
    for (const BorderLink& link : links) {
        const int a = scratch.groups.find(link.a), b = scratch.groups.find(link.b);
        scratch.groups.attach(larger(a, b), smaller(a, b));
        cost += graph_.weights[link.edge] & -i64(a != b);
        parts -= a != b;
    }
}

}  // namespace sg
