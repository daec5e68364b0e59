#include <nanobind/stl/optional.h>

#include "../geometry/full_trees.h"
#include "arrays.h"

namespace sg {

void bind_geometry(nb::module_& module) {
    // Four numbers for each segment: x and y of one end, and of the other.
    module.def("full_tree_segments", [](Weights xs, Weights ys) {
        std::vector<Point> points;
        for (size_t index = 0; index < xs.size(); index++) points.push_back({xs.data()[index], ys.data()[index]});
        std::optional<std::vector<Segment>> segments;
        run_interruptibly(Stop::kNever, nb::none(), [&](Stop& stop) {
            Effort effort(stop, 0);
            segments = full_tree_segments(points, effort);
        });
        std::vector<int64_t> numbers;
        for (const auto& [from, to] : segments.value_or(std::vector<Segment>()))
            numbers.insert(numbers.end(), {from.x, from.y, to.x, to.y});
        return segments ? std::optional(to_numpy(std::move(numbers))) : std::nullopt;
    });
}

}  // namespace sg
