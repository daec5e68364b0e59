// Long native calls, and their returns to Python to hear of signals and limits.
#pragma once

#include <nanobind/nanobind.h>

#include <optional>

#include "../cpu/workers.h"

namespace sg {

namespace nb = nanobind;

// At exit, Python ends a daemon thread that waits for the GIL by unwinding its stack, which aborts the process at the
// first noexcept frame. So each call of Python's C API that may wait parks the thread instead, until the process ends.
template <class Call>
void parked_at_exit(Call call) {
    struct Guard {
        bool has_returned = false;
        ~Guard() {
            while (!has_returned) std::this_thread::sleep_for(std::chrono::hours(1));
        }
    } guard;
    call();
    guard.has_returned = true;
}

class WithoutGil {
  public:
    ~WithoutGil() {
        parked_at_exit([&] { PyEval_RestoreThread(thread_); });
    }

  private:
    PyThreadState* const thread_ = PyEval_SaveThread();
};

// On any thread, whether or not it holds the GIL.
class WithGil {
  public:
    WithGil() {
        parked_at_exit([&] { before_ = PyGILState_Ensure(); });
    }
    ~WithGil() { PyGILState_Release(before_); }

  private:
    PyGILState_STATE before_;
};

inline nb::object call_python(const nb::handle function, const nb::handle arguments = {}) {
    PyObject* answer;
    parked_at_exit([&] { answer = PyObject_CallObject(function.ptr(), arguments.ptr()); });
    if (!answer) throw nb::python_error();
    return nb::steal(answer);
}

// Runs `work` without the GIL. It is told to stop after `seconds`, or when `expired` says so or raises, as Ctrl-C
// makes it do; the exception comes out once the work has wound down.
template <class Work>
void run_interruptibly(double seconds, const nb::object& expired, Work work) {
    std::optional<nb::python_error> failure;
    Stop stop(seconds, [&] {
        const WithGil gil;
        try {
            if (PyErr_CheckSignals()) throw nb::python_error();
            return !expired.is_none() && nb::cast<bool>(call_python(expired));
        } catch (nb::python_error& error) {
            failure.emplace(std::move(error));
            return true;
        }
    });
    {
        const WithoutGil released;
        work(stop);
    }
    if (failure) throw std::move(*failure);
}

}  // namespace sg
