// Building trees by shortest paths, on true or distorted weights.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"
#include "../exact/dual_ascent.h"

namespace sg {

// Takahashi and Matsuyama's heuristic: the arcs of a tree grown from the root by the path to the nearest terminal.
// Returns false if `effort` stops.
bool grow_arcs(const Network& network, const ArcWeights& guide, int root, Effort& effort, std::vector<int>& arcs);

// The same, with its vertices then spanned under `weights`.
Tree grow_tree(const Network& network, const ArcWeights& guide, const ArcWeights& weights, int root, Effort& effort);

// A tree on the arcs that an ascent used up.
Tree guided_tree(const Network& network, const Ascent& ascent, Effort& effort);

// Weights in a finer unit, each changed at random by up to `strength` (below 1) of itself.
ArcWeights perturb(const Network& network, const ArcWeights& weights, double strength, Effort& effort);

// Divides the weights of some edges.
void favour(ArcWeights& weights, const std::vector<int>& edges, int divisor);

}  // namespace sg
