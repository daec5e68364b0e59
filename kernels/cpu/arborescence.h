// The minimum arborescence of what the root reaches in a masked digraph, by Tarjan's form of Edmonds' algorithm.
#pragma once

#include <utility>
#include <vector>

#include "../core/genome.h"
#include "lanes.h"
#include "union_find.h"

namespace sg {

// Arcs grouped by tail.
struct OutArcs {
    struct Arc {
        int head;
        i64 weight;
    };
    std::vector<int> starts;
    std::vector<Arc> arcs;

    explicit OutArcs(const SortedGraph& graph) : starts(graph.vertices + 1), arcs(graph.edges) {
        for (int arc = 0; arc < graph.edges; arc++) starts[graph.tails[arc]]++;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        for (int arc = 0; arc < graph.edges; arc++)
            arcs[--starts[graph.tails[arc]]] = {graph.heads[arc], graph.weights[arc]};
    }
};

class Arborescence {
  public:
    // Returns the weight, and how many vertices the root reaches.
    std::pair<i64, int> evaluate(const OutArcs& graph, int root, ConstGenome genome, int genes) {
        gather_reached(graph, root, genome, genes);
        const int reached = int(reached_.size());
        groups_.reset(reached);
        walk_of_.assign(reached, -1);
        walk_of_[0] = 0;
        i64 total = 0;
        for (int start = 1; start < reached; start++) {
            path_.clear();
            for (int group = groups_.find(start); walk_of_[group] < 0;) {
                int source;
                total += take_lightest_arc(group, source);
                walk_of_[group] = start;
                path_.push_back(group);
                if (walk_of_[source] == start) contract_cycle(source);
                group = source;
            }
        }
        return {total, reached};
    }

  private:
    // A skew heap whose weights are relative to the parent's, so that lowering a whole heap is one subtraction.
    struct Node {
        i64 weight;
        int tail, left, right;
    };

    void gather_reached(const OutArcs& graph, int root, ConstGenome genome, int genes) {
        index_.assign(graph.starts.size() - 1, -1);
        reached_.assign(1, root);
        index_[root] = 0;
        incoming_.assign(1, -1);
        nodes_.clear();
        for (int tail = 0; tail < int(reached_.size()); tail++) {
            for (int arc = graph.starts[reached_[tail]]; arc < graph.starts[reached_[tail] + 1]; arc++) {
                const auto [head, weight] = graph.arcs[arc];
                if (head == root || !has_vertex(genome, genes, head)) continue;
                if (index_[head] < 0) {
                    index_[head] = int(reached_.size());
                    reached_.push_back(head);
                    incoming_.push_back(-1);
                }
                nodes_.push_back({weight, tail, -1, -1});
                incoming_[index_[head]] = meld(incoming_[index_[head]], int(nodes_.size()) - 1);
            }
        }
    }

    int meld(int a, int b) {
        int top = -1;
        for (int* link = &top;;) {
            if (a < 0 || b < 0) {
                *link = larger(a, b);
                return top;
            }
            if (nodes_[b].weight < nodes_[a].weight) std::swap(a, b);
            Node& node = nodes_[a];
            nodes_[b].weight -= node.weight;
            *link = a;
            a = std::exchange(node.right, node.left);
            link = &node.left;
        }
    }

    // The group's other arcs become cheaper by what this one costs.
    i64 take_lightest_arc(int group, int& source) {
        for (;;) {
            const Node top = nodes_[incoming_[group]];
            const int rest = incoming_[group] = meld(top.left, top.right);
            source = groups_.find(top.tail);
            if (source != group) return top.weight;
            if (rest >= 0) nodes_[rest].weight += top.weight;
        }
    }

    void contract_cycle(int first) {
        for (; path_.back() != first; path_.pop_back()) {
            incoming_[first] = meld(incoming_[first], incoming_[path_.back()]);
            groups_.attach(path_.back(), first);
        }
        path_.pop_back();
        walk_of_[first] = -1;
    }

    std::vector<Node> nodes_;
    std::vector<int> index_, reached_, incoming_, walk_of_, path_;
    UnionFind groups_;
};

}  // namespace sg
