"""Plans vertex elimination, which kernels/cpu/lane_elimination.h explains, for the NumPy backend."""

import heapq
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from ..._graph.graph import Graph, Weights
from ..._model.labels import Indices

_MOST_VERTICES = 60_000
_MOST_PAIRS = 4_000_000


@dataclass(frozen=True)
class Plan:
    """A slot is an edge or a fill-in edge, filed under the end that goes first. A step eliminates one vertex."""

    step_starts: Indices  # into the slots
    pair_starts: Indices  # into the three arrays below
    firsts: Indices
    seconds: Indices
    targets: Indices
    slot_tails: Indices
    slot_heads: Indices
    slot_values: Indices  # -1 for fill-in
    value_weights: Weights | None  # indexed by value + 1; None when values are the weights themselves
    value_bytes: int
    fixed_weight: int  # of the edges that are in every forest
    fixed_edges: int


class Planner:
    """Plans once the individuals seen so far would have repaid it, so planning at most doubles the time spent."""

    def __init__(self, graph: Graph, seconds_per_edge: float, seconds_per_pair: float) -> None:
        """The two figures are per individual: without a plan, and with one whose values take a byte."""
        self._graph = graph
        self._seconds_each = seconds_per_edge * (min(graph.edges, 12 * graph.vertices) + graph.vertices)
        self._most_pairs = min(self._seconds_each / seconds_per_pair, _MOST_PAIRS)
        self._debt = 3e-4 + 8e-6 * graph.vertices + 5e-7 * graph.edges
        self._settled = graph.root is not None or graph.vertices > _MOST_VERTICES or not graph.edges
        self._plan: Plan | None = None

    def plan_for(self, individuals: int) -> Plan | None:
        self._debt -= individuals * self._seconds_each
        if self._debt <= 0 and not self._settled:
            self._settled = True
            self._plan = make_plan(self._graph, self._most_pairs)
        return self._plan


def make_plan(graph: Graph, most_pairs: float) -> Plan | None:
    """Return None if elimination would take more than `most_pairs` one-byte updates."""
    if _too_dense(graph, 2 * most_pairs):
        return None
    graph, fixed = _without_certain_edges(graph)
    distinct, ranks = np.unique(graph.weights, return_inverse=True)
    if not 0 < len(distinct) < 2**16 - 1:
        return None
    direct = distinct[-1] < 2**16 - 1
    value_bytes = 1 if (distinct[-1] if direct else len(distinct)) < 2**8 - 1 else 2
    steps = _minimum_degree_steps(graph, most_pairs / value_bytes)
    if steps is None:
        return None

    position = np.empty(graph.vertices, np.int64)
    order = np.array([vertex for vertex, _ in steps], np.int32)
    position[order] = np.arange(graph.vertices)
    degrees = np.array([len(neighbours) for _, neighbours in steps])
    far_ends = position[np.fromiter(chain.from_iterable(neighbours for _, neighbours in steps), np.intp)]
    keys = np.sort(np.repeat(np.arange(graph.vertices), degrees) << 32 | far_ends)
    near_ends, far_ends = keys >> 32, keys & 0xFFFFFFFF

    slots = np.arange(len(keys))
    partners = np.repeat(np.cumsum(degrees), degrees) - slots - 1
    firsts = np.repeat(slots, partners)
    seconds = np.arange(len(firsts)) - np.repeat(np.cumsum(partners) - partners, partners) + firsts + 1
    tails, heads = position[graph.tails], position[graph.heads]
    values = np.full(len(keys), -1, np.int32)
    edge_slots = np.searchsorted(keys, np.minimum(tails, heads) << 32 | np.maximum(tails, heads))
    values[edge_slots] = graph.weights if direct else ranks
    degrees = degrees[degrees > 0]
    return Plan(
        step_starts=np.append(0, np.cumsum(degrees)).astype(np.int32),
        pair_starts=np.append(0, np.cumsum(degrees * (degrees - 1) // 2)).astype(np.int32),
        firsts=firsts.astype(np.int32),
        seconds=seconds.astype(np.int32),
        targets=np.searchsorted(keys, far_ends[firsts] << 32 | far_ends[seconds]).astype(np.int32),
        slot_tails=order[near_ends],
        slot_heads=order[far_ends],
        slot_values=values,
        value_weights=None if direct else np.append(0, distinct),
        value_bytes=value_bytes,
        fixed_weight=sum(fixed),
        fixed_edges=len(fixed),
    )


def _too_dense(graph: Graph, most_pairs: float) -> bool:
    """By convexity, no order does better than giving every vertex the average number of later neighbours."""
    return graph.edges * (graph.edges / graph.vertices - 1) / 2 > most_pairs


def _without_certain_edges(graph: Graph) -> tuple[Graph, list[int]]:
    """Contract the edges that every forest has, and return their weights.

    Such an edge is the lightest out of a group of terminals, and leads to another terminal.
    """
    always = graph.always_set.tolist()
    group, has_lighter_exit = list(range(graph.vertices)), [not flag for flag in always]

    def find(vertex: int) -> int:
        while group[vertex] != vertex:
            group[vertex] = group[group[vertex]]
            vertex = group[vertex]
        return vertex

    fixed = []
    for tail, head, weight in zip(graph.tails.tolist(), graph.heads.tolist(), graph.weights.tolist(), strict=True):
        a, b = find(tail), find(head)
        if a == b:
            continue
        if always[a] and always[b] and not (has_lighter_exit[a] and has_lighter_exit[b]):
            group[a] = b
            has_lighter_exit[b] |= has_lighter_exit[a]
            fixed.append(weight)
        else:
            has_lighter_exit[a] = has_lighter_exit[b] = True
    leaders = np.array([find(vertex) for vertex in range(graph.vertices)], np.int32)
    tails, heads = np.sort([leaders[graph.tails], leaders[graph.heads]], axis=0)
    kept = np.sort(np.unique(tails.astype(np.int64) << 32 | heads, return_index=True)[1])
    kept = kept[tails[kept] != heads[kept]]
    return replace(graph, tails=tails[kept], heads=heads[kept], weights=graph.weights[kept]), fixed


def _minimum_degree_steps(graph: Graph, most_pairs: float) -> list[tuple[int, set[int]]] | None:
    neighbours: list[set[int]] = [set() for _ in range(graph.vertices)]
    for tail, head in zip(graph.tails.tolist(), graph.heads.tolist(), strict=True):
        neighbours[tail].add(head)
        neighbours[head].add(tail)
    queue = [(len(around), vertex) for vertex, around in enumerate(neighbours)]
    heapq.heapify(queue)
    gone = [False] * graph.vertices
    steps: list[tuple[int, set[int]]] = []
    pairs = 0
    while queue:
        degree, vertex = heapq.heappop(queue)
        around = neighbours[vertex]
        if gone[vertex] or degree != len(around):
            continue
        # Every vertex left has this many neighbours or more, which foretells an explosion long before it happens.
        if pairs + (graph.vertices - len(steps)) * degree * (degree - 1) / 6 > most_pairs:
            return None
        pairs += degree * (degree - 1) // 2
        gone[vertex] = True
        steps.append((vertex, around))
        for other in around:
            theirs = neighbours[other]
            theirs |= around
            theirs.discard(other)
            theirs.discard(vertex)
            heapq.heappush(queue, (len(theirs), other))
    return steps
