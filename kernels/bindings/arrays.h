// What the bindings share. Python has validated every array, and keeps alive those that an object borrows.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "../core/run.h"
#include "../cpu/workers.h"

namespace sg {

namespace nb = nanobind;

template <class T>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu>;
using Indices = Array<const int>;
using Weights = Array<const int64_t>;

// NumPy's 64-bit types are `long` on some systems and ours are `long long` on all.
template <class To, class From>
To* data_as(const Array<From>& array) {
    static_assert(sizeof(To) == sizeof(From));
    return reinterpret_cast<To*>(array.data());
}

inline std::vector<int> to_vector(const Indices& indices) { return {indices.data(), indices.data() + indices.size()}; }

inline Run* as_runs(const Array<int64_t>& table) {
    if (table.shape(1) * sizeof(i64) != sizeof(Run)) throw std::invalid_argument("the run table does not match Run");
    return reinterpret_cast<Run*>(table.data());
}

template <class T>
nb::ndarray<nb::numpy, T, nb::ndim<1>> to_numpy(std::vector<T> values) {
    auto* owned = new std::vector<T>(std::move(values));
    owned->reserve(1);
    nb::capsule owner(owned, [](void* pointer) noexcept { delete static_cast<std::vector<T>*>(pointer); });
    return {owned->data(), {owned->size()}, owner};
}

// Runs `work` without the GIL. It is told to stop after `seconds`, or when `expired` says so or raises, as Ctrl-C
// makes it do; the exception comes out once the work has wound down.
template <class Work>
void run_interruptibly(double seconds, const nb::object& expired, Work work) {
    std::optional<nb::python_error> failure;
    Stop stop(seconds, [&] {
        nb::gil_scoped_acquire gil;
        try {
            if (PyErr_CheckSignals()) throw nb::python_error();
            return !expired.is_none() && nb::cast<bool>(expired());
        } catch (nb::python_error& error) {
            failure.emplace(std::move(error));
            return true;
        }
    });
    {
        nb::gil_scoped_release release;
        work(stop);
    }
    if (failure) throw std::move(*failure);
}

void bind_evaluation(nb::module_& module);
void bind_keys(nb::module_& module);
void bind_search(nb::module_& module);

}  // namespace sg
