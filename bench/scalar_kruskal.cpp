// What a careful user would write: Kruskal on presorted edges, with the live ones gathered without branches.
#include <numeric>
#include <utility>
#include <vector>

extern "C" void evaluate(long long count, int vertices, int edges, const int* tails, const int* heads,
                         const double* costs, const bool* masks, double* totals, int* components) {
    std::vector<int> leader(vertices), usable(edges + 1);
    for (const bool* mask = masks; count--; mask += vertices) {
        std::iota(leader.begin(), leader.end(), 0);
        int groups = std::accumulate(mask, mask + vertices, 0);
        int* end = usable.data();
        for (int edge = 0; edge < edges; edge++) {
            *end = edge;
            end += mask[tails[edge]] & mask[heads[edge]];
        }
        double total = 0;
        for (const int* edge = usable.data(); edge < end && groups > 1; edge++) {
            int ends[2] = {tails[*edge], heads[*edge]};
            for (int& vertex : ends) {
                while (leader[vertex] != vertex) vertex = leader[vertex] = leader[leader[vertex]];
            }
            const bool apart = ends[0] != ends[1];
            leader[std::max(ends[0], ends[1])] = std::min(ends[0], ends[1]);
            total += apart * costs[*edge];
            groups -= apart;
        }
        *totals++ = total;
        *components++ = groups;
    }
}
