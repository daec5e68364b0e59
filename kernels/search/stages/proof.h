// What the stages that work toward a proof share: they get time in so far as their end is in sight.
#pragma once

#include "../exact/prover.h"
#include "stage.h"

namespace sg {

// The longer a search has run, the longer it is likely to go on, and the further off an end that is worth pursuing.
inline double share_toward(double remaining_work, const Situation& situation) {
    constexpr double kFirstHorizon = 0.7 * kLongWork, kShareAtHorizon = 20, kLeastShare = 0.02, kMostShare = 50;
    const double nearness = (kFirstHorizon + 2 * double(situation.work_so_far)) / (remaining_work + 1);
    return std::clamp(kShareAtHorizon * nearness * nearness, kLeastShare, kMostShare);
}

// Runs a prover on the whole kernel, a slice at a time.
class ProofStage : public Stage {
  public:
    double share(const Situation& situation) const final {
        const double remaining = prover_ ? remaining_work() : first_guess(situation);
        if (remaining >= kNever || (!prover_ && situation.work_on_kernel < opening_work(situation.network()))) return 0;
        return larger(share_toward(prover_ ? remaining : larger(remaining, abandoned_), situation), least_share());
    }

    bool has_one_lane() const final { return true; }
    double work_to_proof() const final { return prover_ ? remaining_work() : kNever; }

    // A search under way is worth more than a kernel that is only a little smaller.
    void restart(const Network& network, int) final {
        const double ratio = double(network.size()) / double(std::exchange(last_size_, network.size()));
        abandoned_ *= ratio * ratio;
        if (!prover_) return;
        const double remaining = smaller(remaining_work(), kNever),
                     share = double(network.size()) / double(kernel_->network.size());
        const double afresh = (remaining + double(spent_)) * share * share;
        if (afresh < kGainToRestart * remaining) prover_.reset(), abandoned_ = smaller(afresh, 1e3 * double(spent_));
    }

    Finding run(const Situation& situation, int, Effort& effort) override {
        if (!prover_) {
            kernel_ = situation.kernel, prover_ = make(kernel_->network, effort);
            guess_ = first_guess(situation), spent_ = narrowed_ = 0;
        }
        if (effort.stopped()) return prover_.reset(), Finding{};
        const i64 upper = situation.best.cost - kernel_->fixed_cost;
        Finding finding{prover_->search(upper, effort, situation.task_work), 0, {}, kernel_};
        finding.bound = larger(prover_->bound(), prover_->finished() ? smaller(upper, finding.tree.cost) : 0);
        if (!prover_->finished()) finding.smaller = narrow(effort);
        spent_ += effort.work();
        if (effort.stopped()) prover_.reset();
        return finding;
    }

  protected:
    // At the work that a prover would take on the kernel, or kNever.
    virtual double first_guess(const Situation& situation) const = 0;
    virtual double least_share() const { return 0; }
    virtual i64 opening_work(const Network&) const { return 0; }  // that the other stages get on a new kernel first
    virtual std::unique_ptr<Prover> make(const Network& network, Effort& effort) const = 0;

  private:
    static constexpr double kGainToRestart = 0.4, kShareToNarrow = 0.1, kShareToJudge = 0.15,
                            kMostWorkToJudge = kLongWork / 5;

    // A prover's own guess is wild until it has done a fair part of the work.
    double remaining_work() const {
        const double own = prover_->remaining_work(spent_);
        return double(spent_) < smaller(guess_ * kShareToJudge, kMostWorkToJudge) && own < kNever ? smaller(own, guess_)
                                                                                                  : own;
    }

    std::shared_ptr<const Reduction> narrow(Effort& effort) {
        const std::optional<Edit> edit = prover_->narrowing();
        if (!edit) return {};
        const i64 gone = std::count(edit->deleted.begin(), edit->deleted.end(), true) + edit->closed.size() / 2;
        if (double(gone - narrowed_) < kShareToNarrow * double(kernel_->network.edge_count() - narrowed_)) return {};
        narrowed_ = gone;
        auto kernel = std::make_shared<Reduction>(*kernel_);
        kernel->apply(*edit);
        kernel->reduce(effort);
        return kernel;
    }

    std::shared_ptr<const Reduction> kernel_;
    std::unique_ptr<Prover> prover_;
    i64 spent_ = 0, narrowed_ = 0, last_size_ = 1;
    double guess_ = 0;
    double abandoned_ = 0;  // the last prover's guess, scaled to the present kernel
};

}  // namespace sg
