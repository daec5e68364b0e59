#include "../search/memetic/search.h"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/tuple.h>

#include "../search/memetic/rooted.h"
#include "arrays.h"

namespace sg {
namespace {

Network make_network(int vertices, int genes, const Indices& tails, const Indices& heads, const Weights& weights) {
    std::vector<Edge> edges(tails.size());
    for (size_t edge = 0; edge < edges.size(); edge++)
        edges[edge] = {tails.data()[edge], heads.data()[edge], weights.data()[edge]};
    std::vector<char> is_terminal(vertices, true);
    std::fill_n(is_terminal.begin(), genes, false);
    return {std::move(edges), std::move(is_terminal)};
}

// As (vertices, terminals, tails, heads, weights).
auto export_network(const Network& network) {
    std::vector<int> tails, heads;
    std::vector<int64_t> weights;
    for (const Edge& edge : network.edges)
        tails.push_back(edge.a), heads.push_back(edge.b), weights.push_back(edge.weight);
    return std::tuple(network.vertices(), to_numpy(network.terminals), to_numpy(tails), to_numpy(heads),
                      to_numpy(weights));
}

template <class Searcher>
nb::class_<Searcher> bind_searcher(nb::module_& module, const char* name) {
    return nb::class_<Searcher>(module, name)
        .def("step",
             [](Searcher& self, double seconds, nb::object expired) {
                 run_interruptibly(seconds, expired, [&](Stop& stop) { self.step(stop); });
             })
        .def("best_weight", [](const Searcher& self) { return self.best().exists() ? self.best().cost : -1; })
        .def("best_edges", [](const Searcher& self) { return to_numpy(self.best().edges); })
        .def("lower_bound", &Searcher::lower_bound);
}

}  // namespace

void bind_search(nb::module_& module) {
    nb::class_<Network>(module, "Network")
        .def("__init__", [](Network* self, int vertices, int genes, Indices tails, Indices heads, Weights weights) {
            new (self) Network(make_network(vertices, genes, tails, heads, weights));
        });

    nb::class_<Reduction>(module, "Reduction")
        .def(nb::init<const Network&>())
        .def("reduce",
             [](Reduction& self, double seconds, nb::object expired) {
                 run_interruptibly(seconds, expired, [&](Stop& stop) {
                     Effort effort(stop, 0);
                     self.reduce(effort);
                 });
             })
        .def("network", [](const Reduction& self) { return export_network(self.network); })
        .def("lift", [](const Reduction& self, Indices edges) { return to_numpy(self.lift(to_vector(edges))); })
        .def_ro("fixed_weight", &Reduction::fixed_cost);

    bind_searcher<RootedSearch>(module, "RootedSearch").def(nb::init<Network, int, u64, int, int>());

    bind_searcher<Search>(module, "Search")
        .def(nb::init<Network, u64, int, int, u32>())
        .def("batch_is_due", &Search::batch_is_due)
        .def("reduction", [](const Search& self) { return std::const_pointer_cast<Reduction>(self.reduction()); })
        .def("best_in_kernel", [](const Search& self) { return to_numpy(self.elite().best().edges); })
        .def("finish_batch", [](Search& self, Indices edges, i64 work, double seconds, nb::object expired) {
            run_interruptibly(seconds, expired, [&](Stop& stop) { self.finish_batch(to_vector(edges), work, stop); });
        });
}

}  // namespace sg
