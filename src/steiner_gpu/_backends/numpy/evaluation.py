"""Masked spanning forests for many individuals at once. Arrays have a row per vertex and a column per individual."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._graph.arborescence import minimum_arborescence
from ..._graph.forest import boruvka
from ..._graph.graph import Graph, Mask, Weights
from .elimination import Plan, Planner

Scores = tuple[Weights, NDArray[Any]]

_SECONDS_PER_EDGE = 2e-8
_SECONDS_PER_STEP = 1.5e-5
_CACHE_BYTES = 1 << 17


class ForestEvaluator:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._planner = Planner(graph, _SECONDS_PER_EDGE, seconds_per_pair=2.5e-10)
        self._plan: Plan | None = None

    def parts(self, count: int) -> Iterator[slice]:
        """Choose the algorithm for a batch, and cut the batch into parts that keep its arrays small."""
        graph = self._graph
        plan = self._planner.plan_for(count)
        # Elimination makes NumPy calls per vertex, which a small batch does not repay.
        pays = count * (graph.edges + graph.vertices) * _SECONDS_PER_EDGE > graph.vertices * _SECONDS_PER_STEP
        self._plan = plan if pays else None
        if self._plan:
            size = min(8192, 2**25 // (len(self._plan.slot_values) + graph.vertices))
        else:
            size = 2**18 // (min(graph.edges, 4 * graph.vertices) + graph.vertices + 1)
        size = max(size, 1)
        return (slice(start, min(start + size, count)) for start in range(0, count, size))

    def evaluate(self, masks: Mask) -> Scores:
        """Evaluate one of the last batch's parts, given with a row per individual."""
        present = np.ascontiguousarray(masks.T)
        if self._graph.root is not None:
            costs, joins = _arborescences(self._graph, self._graph.root, present)
        elif self._plan:
            costs, joins = _eliminate(self._plan, present)
            costs, joins = costs + self._plan.fixed_weight, joins + self._plan.fixed_edges
        else:
            costs, joins = staged_boruvka(self._graph, present)
        return costs, present.view(np.uint8).sum(axis=0, dtype=np.int32) - joins


def _eliminate(plan: Plan, present: Mask) -> Scores:
    lane = np.dtype(f"u{plan.value_bytes}")
    absent = present.astype(lane) - lane.type(1)
    slots = np.full((len(plan.slot_values), present.shape[1]), np.iinfo(lane).max, lane)
    edges = np.flatnonzero(plan.slot_values >= 0)
    values = plan.slot_values[edges, None].astype(lane)
    slots[edges] = absent[plan.slot_tails[edges]] | absent[plan.slot_heads[edges]] | values
    lightest = np.empty((len(plan.step_starts) - 1, present.shape[1]), lane)
    tile = max(1, _CACHE_BYTES // slots[0].nbytes)
    steps = zip(pairwise(plan.step_starts.tolist()), pairwise(plan.pair_starts.tolist()), lightest, strict=True)
    for (first_slot, end_slot), (first_pair, end_pair), least in steps:
        np.minimum.reduce(slots[first_slot:end_slot], axis=0, out=least)
        for start in range(first_pair, end_pair, tile):
            pairs = slice(start, min(start + tile, end_pair))
            offers = slots.take(plan.firsts[pairs], axis=0)
            np.maximum(offers, slots.take(plan.seconds[pairs], axis=0), out=offers)
            np.minimum(offers, slots.take(plan.targets[pairs], axis=0), out=offers)
            slots[plan.targets[pairs]] = offers
    lightest += lane.type(1)  # an empty value wraps to zero
    joins = (lightest != 0).view(np.uint8).sum(axis=0, dtype=np.int32)
    if plan.value_weights is not None:
        return plan.value_weights[lightest].sum(axis=0), joins
    return lightest.sum(axis=0, dtype=np.uint32).astype(np.int64) - joins, joins


def staged_boruvka(graph: Graph, present: Mask) -> Scores:
    """Treat the batch as one graph. Light edges go first, so that most heavy ones are dropped by a comparison."""
    count = present.shape[1]
    sizes = present.view(np.uint8).sum(axis=0, dtype=np.int32)
    costs, joins = np.zeros(count, np.int64), np.zeros(count, np.intp)
    labels = (np.cumsum(present, dtype=np.int32) - 1).reshape(present.shape)
    components = int(sizes.sum())
    start, end = 0, 4 * graph.vertices
    while start < graph.edges and (sizes - joins > 1).any():
        tails, heads = graph.tails[start:end], graph.heads[start:end]
        tail_labels, head_labels = labels.take(tails, axis=0), labels.take(heads, axis=0)
        live = np.flatnonzero(present.take(tails, axis=0) & present.take(heads, axis=0) & (tail_labels != head_labels))
        chosen, renaming = boruvka(components, tail_labels.take(live), head_labels.take(live))
        edges, individuals = np.divmod(live[chosen], count)
        np.add.at(costs, individuals, graph.weights[start:end][edges])
        joins += np.bincount(individuals, minlength=count)
        components -= len(chosen)
        start, end = end, end + min(end, 16 * graph.vertices)
        if start < graph.edges:
            labels = renaming.astype(np.int32).take(labels)
    return costs, joins


def _arborescences(graph: Graph, root: int, present: Mask) -> Scores:
    count = present.shape[1]
    arcs, individuals = np.nonzero(present[graph.tails] & present[graph.heads])
    tails = graph.tails[arcs].astype(np.intp) * count + individuals
    heads = graph.heads[arcs].astype(np.intp) * count + individuals
    chosen = minimum_arborescence(root * count + np.arange(count), present.size, tails, heads, graph.weights[arcs])
    costs = np.zeros(count, np.int64)
    np.add.at(costs, individuals[chosen], graph.weights[arcs[chosen]])
    return costs, np.bincount(individuals[chosen], minlength=count)
