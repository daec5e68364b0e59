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
        return {walk([](int, int) {}, [](int) {}), int(reached_.size())};
    }

    // Returns the arcs. Vertex 0 is the root, and reaches every vertex that has an arc in. Ties go to the first arc.
    std::vector<int> arcs(int vertices, int count, const int* tails, const int* heads, const i64* weights) {
        incoming_.assign(vertices, -1);
        nodes_.clear();
        for (int arc = 0; arc < count; arc++) add_arc(tails[arc], heads[arc], weights[arc]);
        std::vector<int> picks, cycle, first_pick(vertices, -1), last_pick(vertices), displaced_by(count);
        const auto on_pick = [&](int group, int arc) {
            picks.push_back(last_pick[group] = arc);
            if (first_pick[group] < 0) first_pick[group] = arc;
            for (; !cycle.empty(); cycle.pop_back()) displaced_by[cycle.back()] = arc;
        };
        walk(on_pick, [&](int member) { cycle.push_back(last_pick[member]); });

        // The arc into a cycle displaces the picks that lead to its head, in each of the cycles nested there.
        std::vector<int> chosen;
        std::vector<char> is_dropped(count);
        for (auto arc = picks.rbegin(); arc != picks.rend(); arc++) {
            if (is_dropped[*arc]) continue;
            chosen.push_back(*arc);
            for (int inner = first_pick[heads[*arc]]; inner != *arc; inner = displaced_by[inner])
                is_dropped[inner] = true;
        }
        return chosen;
    }

  private:
    // A skew heap whose weights are relative to the parent's, so that lowering a whole heap is one subtraction.
    struct Node {
        i64 weight;
        int tail, left, right;
    };

    // Follows each group's lightest arc backwards, and contracts the cycles that this closes. Returns the weight.
    template <class OnPick, class OnCycleMember>
    i64 walk(OnPick on_pick, OnCycleMember on_cycle_member) {
        const int vertices = int(incoming_.size());
        groups_.reset(vertices);
        walk_of_.assign(vertices, -1);
        walk_of_[0] = 0;
        i64 total = 0;
        for (int start = 1; start < vertices; start++) {
            path_.clear();
            for (int group = groups_.find(start); walk_of_[group] < 0 && incoming_[group] >= 0;) {
                int source;
                const int arc = take_lightest_arc(group, source);
                total += nodes_[arc].weight;
                on_pick(group, arc);
                walk_of_[group] = start;
                path_.push_back(group);
                if (walk_of_[source] == start) contract_cycle(source, on_cycle_member);
                group = source;
            }
        }
        return total;
    }

    void add_arc(int tail, int head, i64 weight) {
        nodes_.push_back({weight, tail, -1, -1});
        incoming_[head] = meld(incoming_[head], int(nodes_.size()) - 1);
    }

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
                add_arc(tail, index_[head], weight);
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
            if (std::pair(nodes_[b].weight, b) < std::pair(nodes_[a].weight, a)) std::swap(a, b);
            Node& node = nodes_[a];
            nodes_[b].weight -= node.weight;
            *link = a;
            a = std::exchange(node.right, node.left);
            link = &node.left;
        }
    }

    // The group's other arcs become cheaper by what this one costs.
    int take_lightest_arc(int group, int& source) {
        for (;;) {
            const int arc = incoming_[group];
            const Node top = nodes_[arc];
            const int rest = incoming_[group] = meld(top.left, top.right);
            source = groups_.find(top.tail);
            if (source != group) return arc;
            if (rest >= 0) nodes_[rest].weight += top.weight;
        }
    }

    template <class OnMember>
    void contract_cycle(int first, OnMember on_member) {
        on_member(first);
        for (; path_.back() != first; path_.pop_back()) {
            on_member(path_.back());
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
