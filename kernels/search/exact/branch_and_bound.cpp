#include "branch_and_bound.h"

#include "../improve/construction.h"
#include "../improve/local_search.h"
#include "dual_ascent.h"
#include "few_terminals.h"
#include "narrow.h"

namespace sg {

Tree BranchAndBound::search(i64 upper, Effort& effort, i64 most_work) {
    upper_ = smaller(upper_, upper);
    while (!open_.empty() && effort.before(most_work)) {
        const Verdict verdict = tighten(open_.back(), effort, most_work);
        if (verdict == Verdict::kClosed) open_.pop_back();
        if (verdict == Verdict::kBranch) branch();
    }
    return std::exchange(best_, {});
}

void BranchAndBound::offer(const Reduction& node, const Tree& tree) {
    if (!tree.exists() || tree.cost + node.fixed_cost >= upper_) return;
    best_ = span_edges(network_, network_.weights, node.lift(tree.edges));
    upper_ = best_.cost;
}

BranchAndBound::Verdict BranchAndBound::tighten(Reduction& node, Effort& effort, i64 most_work) {
    node.reduce(effort);
    const Network& network = node.network;
    if (node.infeasible || node.fixed_cost >= upper_) return Verdict::kClosed;
    if (effort.stopped()) return Verdict::kPaused;

    const i64 affordable = 300 * network.size();
    const Tree exact = few_terminals_work(network) <= affordable
                           ? solve_few_terminals(network, network.weights, network.terminals[0], effort)
                           : solve_narrow(network, 8, effort, effort.work() + affordable);
    if (exact.exists()) {
        offer(node, exact);
        return Verdict::kClosed;
    }

    Edit edit(network);
    int deleted = 0;
    guide_ = {};
    for (int attempt = 0; attempt < 3 && deleted * 10 < network.edge_count(); attempt++) {
        const i64 allowance = larger(most_work, effort.work() + 10 * affordable);
        const Ascent ascent = dual_ascent(network, network.weights, effort.pick(network.terminals), effort, allowance);
        if (ascent.bound + node.fixed_cost >= upper_) return Verdict::kClosed;
        if (attempt == 0) {
            guide_ = local_search(network, network.weights, guided_tree(network, ascent, effort), effort);
            offer(node, guide_);
        }
        const std::vector<i64> bounds = edge_bounds(network, ascent, effort);
        for (int edge = 0; edge < network.edge_count(); edge++) {
            if (bounds[edge] + node.fixed_cost >= upper_) deleted += !std::exchange(edit.deleted[edge], true);
        }
        if (effort.stopped()) return Verdict::kPaused;
    }
    if (deleted * 25 < network.edge_count()) return Verdict::kBranch;
    node.apply(edit);
    return Verdict::kShrunk;
}

// Splits on the vertex where a good tree branches most: first with it, then without.
void BranchAndBound::branch() {
    const Network& network = open_.back().network;
    std::vector<i64> score(network.vertices());
    for (int edge : guide_.edges) score[network.edges[edge].a] += 1 << 20, score[network.edges[edge].b] += 1 << 20;
    int chosen = -1;
    for (int vertex = 0; vertex < network.vertices(); vertex++) {
        score[vertex] += network.degree(vertex);
        if (!network.is_terminal[vertex] && (chosen < 0 || score[vertex] > score[chosen])) chosen = vertex;
    }
    if (chosen < 0) return open_.pop_back();  // all are terminals, so the guide was a minimum spanning tree
    Edit with(network), without(network);
    with.new_terminals.push_back(chosen);
    without.delete_vertex(network, chosen);
    Reduction copy = open_.back();
    open_.back().apply(without);
    copy.apply(with);
    open_.push_back(std::move(copy));
}

}  // namespace sg
