#include "search.h"

#include "../exact/few_terminals.h"
#include "../exact/narrow.h"
#include "../improve/construction.h"
#include "../improve/local_search.h"
#include "offspring.h"

namespace sg {

Search::Search(Network network, u64 seed, int width, int threads, u32 disabled)
    : original_(std::move(network)), seed_(seed), width_(width), disabled_(disabled), workers_(threads) {}

void Search::step(Stop& stop) {
    Effort effort(stop, next_seed());
    const i64 generation = generation_++;
    if (generation == 0) return build_first_tree(effort);
    if (!best_.exists() || lower_ >= best_.cost) return;
    if (generation == 1) {
        best_ = local_search(original_, original_.weights, best_, effort, 3);
    } else if (!kernel_) {
        auto kernel = std::make_shared<Reduction>(original_);
        if (is_enabled(kReduce)) kernel->reduce(effort, 2 * kLongWork);
        adopt_kernel(std::move(kernel), effort);
    } else if (!elite_.trees().empty()) {
        run_generation(stop);
        shrink_kernel(effort);
    }
}

void Search::build_first_tree(Effort& effort) {
    const i64 terminals = original_.terminals.size();
    best_ = grow_tree(original_, original_.weights, original_.weights, original_.terminals[0], effort);
    if (!best_.exists()) return;
    // This construction costs at most 2 - 2/k times the optimum, so it is exact for two terminals.
    lower_ = terminals == original_.vertices() ? best_.cost : best_.cost / 2 + best_.cost / (2 * terminals - 2);
    if (terminals == 2) lower_ = best_.cost;
}

bool Search::offer(const Reduction& kernel, const Tree& tree) {
    if (!tree.exists() || tree.cost + kernel.fixed_cost >= best_.cost) return false;
    best_ = span_edges(original_, original_.weights, kernel.lift(tree.edges));
    return true;
}

void Search::adopt_kernel(std::shared_ptr<Reduction> kernel, Effort& effort) {
    std::vector<std::vector<int>> carried{best_.edges};
    for (size_t index = 1; index < elite_.trees().size(); index++)
        carried.push_back(kernel_->lift(elite_.trees()[index].edges));
    elite_.clear();
    kernel_ = std::move(kernel);
    const Network& network = kernel_->network;
    lanes_.clear();
    lanes_.resize(width_);
    for (Lane& lane : lanes_)
        lane.window_size =
            int(smaller<i64>(20LL * network.vertices() / i64(network.terminals.size()), network.vertices() / 2));
    edge_bounds_.assign(network.edges.size(), 0);
    ascents_ = 0;
    task_work_ = std::clamp<i64>(200 * network.size(), 200'000, kLongWork / 8);
    suits_covering_ = Covering::suits(network);
    if (proof_ && 4 * network.size() < 3 * proof_kernel_->network.size()) proof_.reset();
    lower_ = larger(lower_, kernel_->fixed_cost);
    try_exact(effort);
    for (const std::vector<int>& edges : carried) {
        if (lower_ >= best_.cost || effort.stopped()) return;
        Tree tree = follow(network, kernel_->project(edges), effort);
        offer(*kernel_, tree);
        elite_.offer(std::move(tree));
    }
}

void Search::try_exact(Effort& effort) {
    const Network& network = kernel();
    Tree exact;
    if (few_terminals_work(network) <= 2'000'000) {
        exact = solve_few_terminals(network, network.weights, network.terminals[0], effort);
    } else if (is_enabled(kProve) && network.size() < kLongWork / 500) {
        exact = solve_narrow(network, 9, effort, effort.work() + 500 * network.size());
    }
    if (!exact.exists()) return;
    offer(*kernel_, exact);
    lower_ = larger(lower_, exact.cost + kernel_->fixed_cost);
}

// Drops the edges that no optimal tree has, once they are enough to repay starting afresh.
void Search::shrink_kernel(Effort& effort) {
    if (!is_enabled(kReduce) || lower_ >= best_.cost || effort.spend(0)) return;
    Edit edit(kernel());
    i64 deleted = 0;
    for (size_t edge = 0; edge < edge_bounds_.size(); edge++)
        deleted += edit.deleted[edge] = edge_bounds_[edge] > best_.cost;
    if (deleted * 10 < kernel().edge_count()) return;
    auto smaller_kernel = std::make_shared<Reduction>(*kernel_);
    smaller_kernel->apply(edit);
    smaller_kernel->reduce(effort, kLongWork);
    adopt_kernel(std::move(smaller_kernel), effort);
}

void Search::set_shares() {
    const Network& network = kernel();
    const double gap = double(best_.cost - lower_) / double(best_.cost - kernel_->fixed_cost + 1);
    // In a sparse graph, trees run along paths and their parts are independent. In a dense one, single vertices decide.
    const bool short_paths = elite_.best().edges.size() < 3 * network.terminals.size();
    const bool dense = short_paths && (network.edge_count() > 3 * i64(network.vertices()) || suits_covering_);
    const bool small = network.edge_count() < 20'000, huge = network.edge_count() > 300'000;
    std::array<double, kStages> shares{};
    shares[kConstruct] = dense ? 0.3 : 1;
    shares[kRecombine] = elite_.trees().size() < 2 ? 0 : dense ? 0.2 : 1;
    shares[kMutate] = dense ? 0.1 : 1;
    shares[kWindows] = network.vertices() < 300 ? 0 : dense ? 0.1 : huge ? 4 : 1;
    shares[kAnneal] = dense ? 4 : small && short_paths ? 0.3 : 0;
    shares[kCover] = suits_covering_ && dense ? 4 : 0;
    shares[kBound] = (gap < 0.02 && small ? 2.0 : 1.0) / double(1 + ascents_ / 2);
    shares[kProve] = few_terminals_work(network) < 4 * kLongWork ? 2
                     : !small || gap > 0.03                      ? 0
                     : gap < 0.01                                ? 1.5
                                                                 : 0.3;
    shares[kBatch] = elite_.trees().size() < 4 || network.edge_count() > 100'000 ? 0 : 0.05;
    for (int stage = 0; stage < kStages; stage++) {
        schedule_.set_share(Stage(stage), is_enabled(Stage(stage)) || stage == kConstruct ? shares[stage] : 0);
    }
}

void Search::run_generation(Stop& stop) {
    set_shares();
    std::vector<Task> tasks;
    std::array<int, kStages> taken{};
    while (int(tasks.size()) < width_) {
        const Stage stage = schedule_.take(task_work_);
        if (stage == kBatch) {
            batch_is_due_ = true;
        } else if (stage != kProve || !taken[kProve]) {
            tasks.push_back({stage, taken[stage]++, {}, 0, 0, {}});
        }
    }
    if (taken[kProve] && !proof_) {
        proof_kernel_ = kernel_;
        proof_ = std::make_unique<BranchAndBound>(proof_kernel_->network);
    }
    const u64 seed = next_seed();
    workers_.run(tasks.size(), stop, [&](i64 index, int) {
        Effort effort(stop, mix(seed + index));
        if (!effort.spend(0)) run_task(tasks[index], effort);
        tasks[index].work = effort.work();
    });
    for (Task& task : tasks) absorb(task);
}

void Search::run_task(Task& task, Effort& effort) {
    const Network& network = kernel();
    Lane& lane = lanes_[task.lane];
    switch (task.stage) {
        case kConstruct:
            task.tree = construct(network, effort);
            break;
        case kRecombine: {
            std::vector<const Tree*> parents{&elite_.pick(effort)};
            for (int count = 1 + effort.below(4); count--;) parents.push_back(&effort.pick(elite_.trees()));
            task.tree = recombine(network, parents, effort);
            break;
        }
        case kMutate:
            task.tree = mutate(network, elite_.pick(effort), effort);
            break;
        case kWindows:
            task.tree = solve_windows(network, elite_.best(), lane.window_size, effort, task_work_);
            break;
        case kAnneal:
            task.tree = anneal(lane, effort);
            break;
        case kCover:
            task.tree = cover(lane, effort);
            break;
        case kBound:
            raise_bound(task, effort);
            break;
        default:
            const Network& whole = proof_kernel_->network;
            if (few_terminals_work(whole) < smaller(4 * kLongWork, generation_ * width_ * task_work_ / 2)) {
                task.tree = solve_few_terminals(whole, whole.weights, whole.terminals[0], effort);
                if (task.tree.exists()) task.bound = task.tree.cost + proof_kernel_->fixed_cost;
            } else {
                task.tree = proof_->search(best_.cost - proof_kernel_->fixed_cost, effort, task_work_);
                if (proof_->finished()) task.bound = smaller(best_.cost, task.tree.cost + proof_kernel_->fixed_cost);
            }
    }
}

void Search::raise_bound(Task& task, Effort& effort) {
    const Network& network = kernel();
    const Ascent ascent = dual_ascent(network, network.weights, effort.pick(network.terminals), effort, 2 * kLongWork);
    task.bound = ascent.bound + kernel_->fixed_cost;
    if (!ascent.complete) return;
    task.edge_bounds = edge_bounds(network, ascent, effort);
    task.tree = local_search(network, network.weights, guided_tree(network, ascent, effort), effort);
}

// Coolings lengthen slowly: many short ones give the elite more to recombine than a few long ones.
Tree Search::anneal(Lane& lane, Effort& effort) {
    if (!lane.annealing || lane.annealing->finished()) {
        const i64 length = task_work_ + task_work_ / 5 * lane.coolings++;
        // A hot cooling changes how many vertices a tree has. A cool one keeps that and picks lighter edges.
        const bool cool = effort.uniform() < (suits_covering_ ? 0.8 : 0.1);
        const double hottest = cool ? 0.03 : 0.2, coldest = cool ? 0.007 : 0.04;
        lane.annealing = std::make_unique<Annealing>(kernel(), elite_.pick(effort), hottest, coldest, length);
    }
    return local_search(kernel(), kernel().weights, lane.annealing->advance(effort, task_work_), effort);
}

// A covering that finds nothing for long is started again from another tree, with more patience.
Tree Search::cover(Lane& lane, Effort& effort) {
    if (!lane.covering || lane.fruitless_covers > 2 * lane.coverings) {
        lane.covering = std::make_unique<Covering>(kernel(), elite_.pick(effort));
        lane.coverings++;
        lane.fruitless_covers = 0;
    }
    Tree tree = lane.covering->advance(effort, task_work_);
    lane.fruitless_covers = tree.exists() ? 0 : lane.fruitless_covers + 1;
    return tree;
}

void Search::absorb(Task& task) {
    schedule_.charge(task.stage, task.work - task_work_);
    lower_ = larger(lower_, task.bound);
    ascents_ += task.stage == kBound;
    for (size_t edge = 0; edge < task.edge_bounds.size(); edge++) {
        edge_bounds_[edge] = larger(edge_bounds_[edge], task.edge_bounds[edge] + kernel_->fixed_cost);
    }
    const Reduction& source = task.stage == kProve ? *proof_kernel_ : *kernel_;
    if (offer(source, task.tree)) {
        schedule_.reward(task.stage);
    }
    if (&source == kernel_.get() && task.tree.exists())
        elite_.offer(span_edges(kernel(), kernel().weights, task.tree.edges));
}

void Search::finish_batch(const std::vector<int>& edges, i64 work, Stop& stop) {
    batch_is_due_ = false;
    Effort effort(stop, next_seed());
    Task task{kBatch, 0, {}, work, 0, {}};
    if (!edges.empty()) {
        Tree tree = span_edges(original_, original_.weights, edges);
        if (tree.cost < best_.cost) {
            best_ = std::move(tree);
            if (reduction()) schedule_.reward(kBatch);
        }
        if (reduction() && lower_ < best_.cost) task.tree = follow(kernel(), kernel_->project(edges), effort);
    }
    if (reduction()) absorb(task);
}

}  // namespace sg
