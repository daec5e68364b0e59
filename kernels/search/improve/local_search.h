// Each pass looks at a whole neighbourhood in near-linear time and makes every improving move that is compatible.
// Trees are as span_vertices returns them, under the same symmetric weights.
#pragma once

#include "../base/effort.h"
#include "../base/network.h"

namespace sg {

// Adds vertices that make the spanning tree lighter. Returns whether the tree improved.
bool insert_vertices(const Network& network, const ArcWeights& weights, Tree& tree, Effort& effort);

// Key-path exchange and key-vertex elimination. Returns whether the tree improved.
bool replace_key_paths(const Network& network, const ArcWeights& weights, Tree& tree, Effort& effort);

inline Tree local_search(const Network& network, const ArcWeights& weights, Tree tree, Effort& effort,
                         int most_passes = 20) {
    for (int pass = 0; pass < most_passes && !tree.edges.empty() && !effort.stopped(); pass++) {
        const bool inserted = insert_vertices(network, weights, tree, effort);
        if (!replace_key_paths(network, weights, tree, effort) && !inserted) break;
    }
    return tree;
}

}  // namespace sg
