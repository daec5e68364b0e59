"""Reachability and minimum arborescences in NumPy. Several roots at once make a batch of disjoint graphs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .graph import EdgeIds, Mask, Weights


def reached_from(roots: Any, vertices: int, tails: NDArray[Any], heads: NDArray[Any]) -> Mask:
    by_tail = np.argsort(tails, kind="stable")
    starts = np.concatenate([[0], np.cumsum(np.bincount(tails, minlength=vertices))])
    targets = heads[by_tail]
    reached, stamp = np.zeros(vertices, bool), np.empty(vertices, np.intp)
    frontier = np.atleast_1d(roots)
    while len(frontier):
        reached[frontier] = True
        degrees = starts[frontier + 1] - starts[frontier]
        ends = np.cumsum(degrees)
        found = targets[np.repeat(starts[frontier + 1] - ends, degrees) + np.arange(ends[-1])]
        found = found[~reached[found]]
        stamp[found] = positions = np.arange(len(found))
        frontier = found[stamp[found] == positions]
    return reached


def minimum_arborescence(
    roots: Any, vertices: int, tails: NDArray[Any], heads: NDArray[Any], weights: Weights
) -> EdgeIds:
    """Return the arcs, by Chu, Liu and Edmonds' algorithm, that span what the roots reach."""
    is_root = np.zeros(vertices, bool)
    is_root[roots] = True
    arcs = np.flatnonzero(reached_from(roots, vertices, tails, heads)[tails] & ~is_root[heads])
    tails, heads, weights = tails[arcs], heads[arcs], weights[arcs]
    # Vertex 0 stands for all that is joined to a root for good: it has no arc in.
    renaming = np.where(is_root, 0, np.arange(1, vertices + 1))
    tails, heads, vertices = renaming[tails], renaming[heads], vertices + 1
    levels = []
    while len(heads):
        least = np.full(vertices, np.iinfo(np.int64).max)
        np.minimum.at(least, heads, weights)
        weights = weights - least[heads]
        tight = np.flatnonzero(weights == 0)
        picks = np.full(vertices, len(heads))
        np.minimum.at(picks, heads[tight], tight)
        parent = np.append(tails, 0)[picks]
        renaming, vertices = _contract_cycles(parent)
        kept = np.flatnonzero((renaming[tails] != renaming[heads]) & (renaming[heads] != 0))
        levels.append((picks, heads, kept))
        tails, heads, weights = renaming[tails[kept]], renaming[heads[kept]], weights[kept]

    # An arc chosen at a deeper level displaces the pick of the vertex that it enters.
    chosen = np.empty(0, np.intp)
    for picks, heads, kept in reversed(levels):
        picks[heads[kept[chosen]]] = kept[chosen]
        chosen = picks[picks < len(heads)]
    return np.sort(arcs[chosen])


def _contract_cycles(parent: NDArray[np.intp]) -> tuple[NDArray[np.intp], int]:
    """Rename vertices so that each cycle of `parent` is one vertex, and all that leads to vertex 0 is vertex 0."""
    identity = np.arange(len(parent))
    far, smallest = parent, identity
    for _ in range(len(parent).bit_length()):
        lower = np.minimum(smallest, smallest[far])
        if np.array_equal(lower, smallest):
            break
        smallest, far = lower, far[far]
    # The smallest vertex ahead is the same all round a cycle, and walking on from any vertex ends on one.
    on_cycle = np.ones(len(parent), bool)
    while True:
        image = np.zeros(len(parent), bool)
        image[far] = True
        if np.array_equal(image, on_cycle):
            break
        on_cycle, far = image, far[far]
    name = np.where(smallest == 0, 0, np.where(on_cycle, smallest, identity))
    survives = name == identity
    return (np.cumsum(survives) - 1)[name], int(survives.sum())
