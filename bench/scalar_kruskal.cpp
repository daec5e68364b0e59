// What a careful user would write: Kruskal on presorted edges, with the live ones gathered without branches.
#include <algorithm>
#include <numeric>
#include <vector>

extern "C" void evaluate(long long count, int vertices, int edges, const int* tails, const int* heads,
                         const long long* costs, const bool* masks, long long* totals, int* components) {
    std::vector<int> leader(vertices), usable(edges + 1);
    const auto leader_of = [leaders = leader.data()](int vertex) {
        for (; leaders[vertex] != vertex; vertex = leaders[vertex]) leaders[vertex] = leaders[leaders[vertex]];
        return vertex;
    };
    for (const bool* mask = masks; count--; mask += vertices) {
        std::iota(leader.begin(), leader.end(), 0);
        int groups = std::accumulate(mask, mask + vertices, 0);
        int* end = usable.data();
        for (int edge = 0; edge < edges; edge++) {
            *end = edge;
            end += mask[tails[edge]] & mask[heads[edge]];
        }
        long long total = 0;
        for (const int* edge = usable.data(); edge < end && groups > 1; edge++) {
            const int one = leader_of(tails[*edge]), other = leader_of(heads[*edge]), apart = one != other;
            leader[std::max(one, other)] = std::min(one, other);
            total += apart * costs[*edge];
            groups -= apart;
        }
        *totals++ = total;
        *components++ = groups;
    }
}
