#include "../cpu/union_find.h"
#include "arrays.h"

using namespace sg;

NB_MODULE(_native, module) {
    nb::set_leak_warnings(false);
    module.def("spanning_forest",
               [](Array<const int> tails, Array<const int> heads, Array<bool> chosen, Array<int> labels) {
                   UnionFind groups(int(labels.size()));
                   for (size_t edge = 0; edge < tails.size(); edge++)
                       chosen.data()[edge] = groups.join(tails.data()[edge], heads.data()[edge]);
                   for (int vertex = 0; vertex < int(labels.size()); vertex++)
                       labels.data()[vertex] = groups.find(vertex);
               });
    bind_evaluation(module);
    bind_keys(module);
    bind_search(module);
}
