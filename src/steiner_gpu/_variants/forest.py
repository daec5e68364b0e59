"""A tree for each part of the graph that has terminals. Free edges that join the parts make it one tree."""

from dataclasses import replace

import numpy as np

from .._graph.forest import spanning_forest
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.result import Result


def with_bridges(instance: Instance) -> Instance:
    """The new edges come last. Each is the only way to its part, so every tree holds them all."""
    if instance.root_index is not None:
        raise InputError("a forest is for undirected graphs, since a directed tree has one root")
    terminals = instance.terminal_indices
    parts = spanning_forest(len(instance.labels), instance.tails, instance.heads)[1][terminals]
    firsts = terminals[np.unique(parts, return_index=True)[1]]
    if len(firsts) < 2:
        return instance
    tails, heads = np.append(instance.tails, firsts[:-1]), np.append(instance.heads, firsts[1:])
    return replace(instance, tails=tails, heads=heads, costs=np.pad(instance.costs, (0, len(firsts) - 1)))


def without_bridges(instance: Instance, result: Result) -> Result:
    """`instance` is the one without them."""
    count = sum(edge < len(instance.costs) for edge in result.edge_indices)
    if count == len(result.edges):
        return result
    trees = len(result.edges) - count + 1
    notes = [*result.notes, f"the terminals lie in {trees:,} separate parts, so this is a forest with a tree in each"]
    return replace(result, edges=result.edges[:count], edge_indices=result.edge_indices[:count], notes=notes)
