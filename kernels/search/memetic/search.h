// The memetic search: an elite of trees on a reduced graph, improved a generation at a time.
//
// A generation is a fixed list of tasks that read the elite and run in parallel. Their results are taken in order,
// so the outcome depends on the seed and the width of a generation, and not on threads or timing.
#pragma once

#include <memory>

#include "../exact/branch_and_bound.h"
#include "../improve/annealing.h"
#include "../improve/covering.h"
#include "elite.h"
#include "schedule.h"

namespace sg {

class Search {
  public:
    // The network is connected and has two terminals or more. Bit s of `disabled` turns stage s off.
    Search(Network network, u64 seed, int width, int threads, u32 disabled);

    void step(Stop& stop);

    const Tree& best() const { return best_; }
    i64 lower_bound() const { return lower_; }

    // The batch stage runs outside, on the user's backend. It takes a kernel and its best tree, and hands back trees
    // in the original's edges, since the kernel may have changed by then.
    bool batch_is_due() const { return batch_is_due_ && !elite_.trees().empty() && lower_ < best_.cost; }
    std::shared_ptr<const Reduction> reduction() const { return elite_.trees().empty() ? nullptr : kernel_; }
    const Elite& elite() const { return elite_; }
    void finish_batch(const std::vector<int>& edges, i64 work, Stop& stop);

  private:
    // What a stage keeps between generations. Concurrent tasks of one stage each have a lane of their own.
    struct Lane {
        std::unique_ptr<Annealing> annealing;
        std::unique_ptr<Covering> covering;
        int coolings = 0, coverings = 0, fruitless_covers = 0, window_size = 0;
    };
    struct Task {
        Stage stage;
        int lane;
        Tree tree;
        i64 work = 0, bound = 0;
        std::vector<i64> edge_bounds;
    };

    const Network& kernel() const { return kernel_->network; }
    void build_first_tree(Effort& effort);
    void adopt_kernel(std::shared_ptr<Reduction> kernel, Effort& effort);
    void try_exact(Effort& effort);
    void set_shares();
    void run_generation(Stop& stop);
    void run_task(Task& task, Effort& effort);
    void raise_bound(Task& task, Effort& effort);
    Tree anneal(Lane& lane, Effort& effort);
    Tree cover(Lane& lane, Effort& effort);
    void absorb(Task& task);
    bool offer(const Reduction& kernel, const Tree& tree);
    void shrink_kernel(Effort& effort);
    bool is_enabled(Stage stage) const { return !(disabled_ >> stage & 1); }
    u64 next_seed() { return generation_key(seed_, draws_++); }

    const Network original_;
    const u64 seed_;
    const int width_;
    const u32 disabled_;
    Workers workers_;
    i64 generation_ = 0, draws_ = 0;

    Tree best_;  // in the original's edges
    i64 lower_ = 0;

    std::shared_ptr<const Reduction> kernel_, proof_kernel_;
    std::unique_ptr<BranchAndBound> proof_;  // on proof_kernel_, which may be an earlier kernel
    std::vector<i64> edge_bounds_;           // of the kernel's edges
    Elite elite_;
    std::vector<Lane> lanes_;
    Schedule schedule_;
    i64 task_work_ = 0, ascents_ = 0;
    bool batch_is_due_ = false, suits_covering_ = false;
};

}  // namespace sg
