// Wong's dual ascent on the directed cut formulation.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"

namespace sg {

// Any tree directed away from the root costs at least `bound` plus its arcs' reduced weights.
struct Ascent {
    int root;
    i64 bound = 0;
    ArcWeights reduced;
    bool complete = false;  // whether arcs of reduced weight zero lead from the root to every terminal
};

// An ascent that runs out of work is weaker and still valid.
Ascent dual_ascent(const Network& network, const ArcWeights& weights, int root, Effort& effort, i64 most_work);

// For each edge, a lower bound on any tree that uses it and has only terminals for leaves.
std::vector<i64> edge_bounds(const Network& network, const Ascent& ascent, Effort& effort);

// The weights of the arcs that a complete ascent used up; the others are left out.
ArcWeights saturated_weights(const ArcWeights& weights, const Ascent& ascent);

}  // namespace sg
