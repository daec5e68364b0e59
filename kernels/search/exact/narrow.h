// A dynamic programme along an elimination order, for graphs of small treewidth such as the union of a few trees.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"

namespace sg {

// Returns an optimal tree, or no tree if some vertex would go with more than `most_width` neighbours (14 at most)
// or `most_work` is reached. The network must be connected.
Tree solve_narrow(const Network& network, int most_width, Effort& effort, i64 most_work);

}  // namespace sg
