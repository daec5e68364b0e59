// Reduction tests. Each takes a network as Reduction keeps it, with two terminals or more, and returns an edit that
// keeps at least one optimal tree. An edit made after `effort` has stopped is not to be applied.
#pragma once

#include "reduction.h"

namespace sg {

// Drops non-terminal leaves, takes terminal leaves' edges, and makes one edge of each chain.
Edit degree_test(const Network& network);

// Deletes an edge whose ends a nearby path joins for no more.
Edit short_path_test(const Network& network, Effort& effort);

// Deletes an edge whose ends a walk joins with no stretch between terminals longer than the edge.
Edit special_distance_test(const Network& network, Effort& effort);

// Contracts an edge out of a terminal, or out of its Voronoi region, when every other way out is too dear.
Edit contraction_test(const Network& network, Effort& effort);

// Replaces a non-terminal of degree three or four that need never branch by edges between its neighbours.
Edit low_degree_test(const Network& network, Effort& effort);

}  // namespace sg
