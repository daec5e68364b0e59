#include "workers.h"

#include <utility>

namespace sg {

Workers::~Workers() {
    {
        std::lock_guard lock(mutex_);
        closing_ = true;
    }
    wake_.notify_all();
    for (auto& thread : threads_) thread.join();
}

void Workers::run(i64 tasks, Stop& stop, const Task& task) {
    if (count_ == 1 || tasks <= 1) {
        for (i64 index = 0; index < tasks; index++) task(index, 0);
        return;
    }
    std::unique_lock lock(mutex_);
    for (int worker = int(threads_.size()) + 1; worker < smaller<i64>(count_, tasks); worker++) {
        threads_.emplace_back(&Workers::serve, this, worker);
    }
    task_ = &task;
    tasks_ = tasks;
    next_ = 0;
    round_++;
    lock.unlock();
    wake_.notify_all();
    take_tasks(0);
    lock.lock();
    while (!done_.wait_for(lock, std::chrono::duration<double>(Stop::kPollSeconds), [&] { return busy_ == 0; })) {
        lock.unlock();
        stop();
        lock.lock();
    }
    task_ = nullptr;  // a worker that wakes late finds nothing to join
    if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Workers::serve(int worker) {
    std::unique_lock lock(mutex_);
    for (i64 served = 0;;) {
        wake_.wait(lock, [&] { return closing_ || (task_ && round_ != served); });
        if (closing_) return;
        served = round_;
        busy_++;
        lock.unlock();
        take_tasks(worker);
        lock.lock();
        if (--busy_ == 0) done_.notify_one();
    }
}

void Workers::take_tasks(int worker) {
    try {
        for (i64 index; (index = next_++) < tasks_;) (*task_)(index, worker);
    } catch (...) {
        std::lock_guard lock(mutex_);
        failure_ = std::current_exception();
        next_ = tasks_;
    }
}

}  // namespace sg
