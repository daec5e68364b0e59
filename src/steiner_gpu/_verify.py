"""Checks a solution from any solver against an instance."""

import math

import numpy as np

from ._graph.verify import check_tree
from ._io.label_index import LabelIndex
from ._io.read_solution import Claim
from ._model.costs import exact_sum
from ._model.errors import InvalidSolutionError, quote
from ._model.instance import Instance
from ._variants.forest import with_bridges


def verify(instance: Instance, claim: Claim, *, as_forest: bool = False) -> float:
    """Return the tree's cost, or raise InvalidSolutionError."""
    edges = np.array(_match_edges(instance, claim), np.intp)
    bridged = with_bridges(instance) if as_forest else instance
    check_tree(bridged, np.append(edges, np.arange(len(instance.costs), len(bridged.costs))))
    costs = instance.costs[edges]
    if instance.vertex_costs is not None:
        used = np.setdiff1d(np.append(instance.tails[edges], instance.heads[edges]), instance.terminal_indices)
        costs = np.append(costs, instance.vertex_costs[used])
    cost = exact_sum(costs)
    if claim.cost is not None and not _agree(claim.cost, cost):
        raise InvalidSolutionError(f"it claims a cost of {quote(claim.cost)}, but its tree costs {cost}")
    return cost


def _agree(claimed: float, actual: float) -> bool:
    return claimed == actual or (isinstance(actual, float) and abs(claimed) < 1e300 and math.isclose(claimed, actual))


def _match_edges(instance: Instance, claim: Claim) -> list[int]:
    """Among parallel edges, take the one with the claimed cost, or else the cheapest."""
    index = LabelIndex(instance.labels)

    def vertex(label: str) -> int:
        found = index.get(label)
        found = index.get(label.removeprefix("'")) if found is None else found  # as guarded in our CSV
        if found is None:
            raise InvalidSolutionError(f"{quote(label)} is not a vertex of the graph")
        return found

    tails, heads = instance.tails, instance.heads
    if instance.root_index is None:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    keys = tails.astype(np.int64) << 32 | heads
    order = np.lexsort((instance.costs, keys))
    keys = keys[order]
    matched = []
    for u, v, cost in claim.edges:
        ends = [vertex(u), vertex(v)]
        tail, head = sorted(ends) if instance.root_index is None else ends
        key = tail << 32 | head
        parallels = order[keys.searchsorted(key) : keys.searchsorted(key, side="right")].tolist()
        name = f"{'edge' if instance.root_index is None else 'arc'} ({quote(u)}, {quote(v)})"
        if not parallels:
            raise InvalidSolutionError(f"the graph has no {name}")
        fitting = [edge for edge in parallels if cost is None or _agree(cost, instance.costs[edge].item())]
        if not fitting:
            raise InvalidSolutionError(f"{name} costs {instance.costs[parallels[0]]}, not {quote(cost)}")
        matched.append(fitting[0])
    return matched
