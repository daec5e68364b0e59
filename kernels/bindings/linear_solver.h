// A LinearSolver whose work is done by a Python object; see _memetic/highs.py.
#pragma once

#include <nanobind/stl/tuple.h>

#include "../search/cuts/linear_solver.h"
#include "arrays.h"

namespace sg {

// Any thread of the search may call it or destroy it.
class PythonSolver : public LinearSolver {
  public:
    explicit PythonSolver(nb::handle make) {
        const WithGil gil;
        solver_ = call_python(make);
    }

    ~PythonSolver() override {
        const WithGil gil;
        solver_.reset();
    }

    void add_columns(const std::vector<double>& costs) override { tell("add_columns", costs); }

    void set_bounds(const std::vector<int>& columns, const std::vector<double>& lower,
                    const std::vector<double>& upper) override {
        tell("set_bounds", columns, lower, upper);
    }

    void add_rows(const std::vector<Row>& rows, double upper) override {
        std::vector<int> starts, columns;
        std::vector<double> signs;
        for (const Row& row : rows) {
            starts.push_back(int(columns.size()));
            columns.insert(columns.end(), row.plus.begin(), row.plus.end()), signs.resize(columns.size(), 1);
            columns.insert(columns.end(), row.minus.begin(), row.minus.end()), signs.resize(columns.size(), -1);
        }
        tell("add_rows", starts, columns, signs, std::vector<double>(rows.size(), upper));
    }

    void delete_rows(const std::vector<int>& rows) override { tell("delete_rows", rows); }

    void set_basis(const std::vector<int>& basic_columns, const std::vector<int>& tight_rows) override {
        tell("set_basis", basic_columns, tight_rows);
    }

    LinearSolution solve(int most_iterations, double cutoff) override {
        const WithGil gil;
        using Numbers = Array<const double>;
        const auto [status, iterations, values, duals] = nb::cast<std::tuple<int, int, Numbers, Numbers>>(
            call_python(solver_.attr("solve"), nb::make_tuple(most_iterations, cutoff)));
        return {LinearSolution::Status(status), iterations, to_vector(values), to_vector(duals)};
    }

  private:
    template <class... Vectors>
    void tell(const char* method, const Vectors&... vectors) {
        const WithGil gil;
        call_python(solver_.attr(method), nb::make_tuple(to_numpy(vectors)...));
    }

    nb::object solver_;
};

}  // namespace sg
