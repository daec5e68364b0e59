// A tree in preorder, seen as key vertices (terminals and branchings) joined by key paths.
#pragma once

#include "../base/tree.h"

namespace sg {

// Nodes are positions in preorder, so a subtree and a key path are both ranges. Node 0 is a terminal.
struct KeyTree {
    KeyTree(const Network& network, const ArcWeights& weights, const Tree& tree, int root) {
        std::vector<int> ids;
        const Network shape = subnetwork(network, tree.edges, &ids);
        struct Visit {
            int vertex, parent, edge;
        };
        for (std::vector<Visit> pending{{root, -1, -1}}; !pending.empty();) {
            const Visit visit = pending.back();
            pending.pop_back();
            const int node = size();
            const bool continues = visit.parent >= 0 && !is_key[visit.parent];
            vertex.push_back(ids[visit.vertex]);
            parent.push_back(visit.parent);
            is_key.push_back(shape.is_terminal[visit.vertex] || shape.degree(visit.vertex) > 2);
            top.push_back(continues ? top[visit.parent] : node);
            path_cost.push_back(node ? weights[2 * tree.edges[visit.edge]] + (continues ? path_cost[visit.parent] : 0)
                                     : 0);
            for (Arc arc : shape.arcs(visit.vertex)) {
                if (arc.edge() != visit.edge) pending.push_back({arc.head, node, arc.edge()});
            }
        }
        end.resize(size());
        bottom.resize(size());
        for (int node = size() - 1; node >= 0; node--) {
            end[node] = larger(end[node], node + 1);
            if (node) end[parent[node]] = larger(end[parent[node]], end[node]);
            bottom[node] = is_key[node] ? node : bottom[node + 1];
        }
    }

    int size() const { return int(vertex.size()); }
    bool contains(int subtree, int node) const { return subtree <= node && node < end[subtree]; }
    int key_parent(int node) const { return parent[top[node]]; }
    int key_at_or_above(int node) const { return is_key[node] ? node : key_parent(node); }

    template <class Visit>
    void for_key_children(int key, Visit visit) const {
        for (int child = key + 1; child < end[key]; child = end[child]) visit(bottom[child]);
    }

    std::vector<int> vertex, parent, end;
    std::vector<int> top, bottom;  // a key path's nodes are [top, bottom], and its bottom is a key
    std::vector<char> is_key;
    std::vector<i64> path_cost;  // up to the key parent
};

}  // namespace sg
