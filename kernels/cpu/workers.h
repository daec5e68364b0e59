// A thread pool and the signal that ends its work.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "../core/portable.h"

namespace sg {

// Any thread may ask whether to stop. Only the thread that made this calls `poll`, which is how Python gets to run
// its signal handlers and progress display during a long native call.
class Stop {
  public:
    explicit Stop(double seconds = kNever, std::function<bool()> poll = nullptr)
        : deadline_(now() + seconds), next_poll_(now() + kPollSeconds), poll_(std::move(poll)) {}

    bool operator()() {
        if (stopped_.load(std::memory_order_relaxed)) return true;
        const double time = now();
        bool stops = time >= deadline_;
        if (poll_ && std::this_thread::get_id() == owner_ && time >= next_poll_) {
            next_poll_ = time + kPollSeconds;
            stops |= poll_();
        }
        if (stops) stopped_.store(true, std::memory_order_relaxed);
        return stops;
    }

    bool was_met() const { return stopped_.load(std::memory_order_relaxed); }

    static double now() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }

    static constexpr double kNever = 1e18, kPollSeconds = 0.02;

  private:
    double deadline_, next_poll_;
    std::function<bool()> poll_;
    std::thread::id owner_ = std::this_thread::get_id();
    std::atomic<bool> stopped_{false};
};

class Workers {
  public:
    using Task = std::function<void(i64 index, int worker)>;

    explicit Workers(int count);
    ~Workers();

    int count() const { return count_; }

    // Runs task(0) to task(tasks - 1), the caller as worker 0, and rethrows what any of them threw.
    void run(i64 tasks, Stop& stop, const Task& task);

  private:
    class Pool;

    void disown_inherited_pool();

    int count_;
    std::unique_ptr<Pool> pool_;  // started on first need
};

}  // namespace sg
