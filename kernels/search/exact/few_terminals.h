// Dreyfus and Wagner's dynamic programme over sets of terminals. It holds for directed weights too.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"

namespace sg {

// kFar where the table would not fit in a few hundred megabytes.
i64 few_terminals_work(const Network& network);

// Returns an optimal tree's edges, which may repeat, or no tree if `effort` stops.
Tree solve_few_terminals(const Network& network, const ArcWeights& weights, int root, Effort& effort);

}  // namespace sg
