"""Crossover: cuts what runs have changed into patches, and has the backend find the ones worth keeping."""

from collections.abc import Sequence

import numpy as np

from .._backends.batch import NO_TREE
from .._backends.protocol import Backend
from .._graph.contraction import contract
from .._graph.forest import spanning_forest
from .._graph.graph import EdgeIds, Graph, Mask, Weights
from .._graph.trees import span

_MOST_ROUNDS = 4


def patches_between(network: Graph, keys: Mask, others: Sequence[Mask]) -> list[EdgeIds]:
    """A patch is the genes that differ within one connected part of the difference between two spanning trees."""

    def in_tree(present: Mask) -> Mask:
        chosen = np.zeros(network.edges, bool)
        chosen[span(network, np.flatnonzero(present[network.tails] & present[network.heads]))] = True
        return chosen

    own, patches = in_tree(keys), []
    for other in others:
        genes = np.flatnonzero(keys != other)
        if not len(genes):
            continue
        changed = own != in_tree(other)
        parts = spanning_forest(network.vertices, network.tails[changed], network.heads[changed])[1][genes]
        order = np.argsort(parts, kind="stable")
        patches += sorted(np.split(genes[order], np.flatnonzero(np.diff(parts[order])) + 1), key=lambda patch: patch[0])
        patches.append(genes)
    return patches


class Crossover:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self.evaluations = 0

    def best_mix(self, network: Graph, keys: Mask, patches: Sequence[EdgeIds]) -> Mask:
        """Return `keys` with some patches flipped, and no heavier. A tie goes to the change, so that trees drift."""
        if not patches:
            return keys
        free = np.zeros(network.vertices, bool)
        free[np.concatenate(patches)] = True
        remainder = contract(network, free, keys)
        graph, engine = remainder.graph, self._backend.bind(remainder.graph.with_every_vertex_a_gene(), 1)
        base = np.append(keys[remainder.gene_ids], np.ones(graph.vertices - graph.genes, bool))
        column = np.cumsum(free) - 1
        flips = np.zeros((len(patches), graph.vertices), bool)
        flips[
            np.repeat(np.arange(len(patches)), [len(patch) for patch in patches]), column[np.concatenate(patches)]
        ] = True

        def weigh(candidates: Mask) -> Weights:
            masks = candidates ^ base
            self.evaluations += len(masks)
            weights, components = engine.evaluate(masks)
            if graph.gene_weights is not None:
                weights += masks @ graph.vertex_weights
            return np.where(components > 1, NO_TREE, weights)

        taken = np.zeros(graph.vertices, bool)
        for _ in range(_MOST_ROUNDS):
            # Each patch alone, and then the best one, the best two and so on of those that do no harm.
            alone = weigh(np.vstack([taken, flips | taken]))
            order = np.argsort(alone[1:], kind="stable")[: np.count_nonzero(alone[1:] <= alone[0])]
            if not len(order):
                break
            together = np.logical_or.accumulate(flips[order], axis=0) | taken
            count = len(order) - int(weigh(together)[::-1].argmin())
            taken, flips = together[count - 1], flips[order[count:]]
        mixed = keys.copy()
        mixed[remainder.gene_ids] ^= taken[: graph.genes]
        return mixed
