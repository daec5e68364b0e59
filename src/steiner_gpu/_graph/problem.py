"""From an instance to the graph that is searched."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._model.costs import Costs, checked_costs, exact_sum
from .._model.errors import DisconnectedError, InputError, quote, quote_some
from .._model.instance import Instance
from .arborescence import reached_from
from .forest import spanning_forest
from .graph import EdgeIds, Graph, Mask, Price, Weights, stable_order
from .scale import Scale
from .trees import trim, vertices_of

PriceFunction = Callable[[Any], Any]


@dataclass(frozen=True)
class Problem:
    """The part of an instance that a tree can use, and the way back to the instance."""

    instance: Instance
    graph: Graph
    scale: Scale
    vertex_ids: EdgeIds
    edge_ids: EdgeIds

    def cost_of(self, tree: EdgeIds) -> float:
        """Sum a tree's cost from the instance's own numbers."""
        instance, graph = self.instance, self.graph
        parts = [instance.costs[self.edge_ids[tree]]]
        if instance.vertex_costs is not None:
            parts.append(
                instance.vertex_costs[self.vertex_ids[np.flatnonzero(vertices_of(graph, tree)[: graph.genes])]]
            )
        if graph.price:
            masks = graph.price.columns(vertices_of(graph, tree)[None])
            parts.append(_checked_prices(graph.price.function(masks), 1))
        return exact_sum(np.concatenate(parts))


def sorted_edges(instance: Instance) -> EdgeIds:
    """Return the cheapest edge between each pair of vertices, cheapest first and then in the input's order."""
    tails, heads = instance.tails, instance.heads
    order = stable_order(instance.costs)
    order = order[(tails != heads)[order]]
    if instance.root_index is None:
        tails, heads = np.minimum(tails, heads), np.maximum(tails, heads)
    pairs = tails.astype(np.int64) << 32 | heads
    in_order = np.sort(pairs)
    if (in_order[1:] == in_order[:-1]).any():
        order = order[np.sort(np.unique(pairs[order], return_index=True)[1])]
    return order


def prepare(instance: Instance, price: PriceFunction | None = None) -> Problem:
    """Raise DisconnectedError if there is no tree."""
    if instance.is_point_set:
        raise InputError(f"{instance.name or 'the instance'} holds points and no edges: add --metric rectilinear")
    problem = _restrict(instance, sorted_edges(instance))
    if price:
        return _with_price(problem, price)
    if not problem.scale.exact and instance.root_index is None:
        # An edge dearer than some whole tree is of no use, and would set a scale too coarse for the others.
        ceiling = problem.cost_of(trim(problem.graph))
        costs = instance.costs[problem.edge_ids]
        if costs.max(initial=0) > 1024 * ceiling:
            return _restrict(instance, problem.edge_ids[costs <= ceiling])
    return problem


def _restrict(instance: Instance, edge_ids: EdgeIds) -> Problem:
    tails, heads, terminals = instance.tails[edge_ids], instance.heads[edge_ids], instance.terminal_indices
    usable = _usable_vertices(instance, tails, heads)
    if not usable.all():
        inside = usable[tails] & usable[heads]
        edge_ids, tails, heads = edge_ids[inside], tails[inside], heads[inside]
    usable[terminals] = False
    optional = np.flatnonzero(usable)
    vertex_ids = np.concatenate([optional, terminals])
    number = np.zeros(len(usable), np.int32)
    number[vertex_ids] = np.arange(len(vertex_ids))

    costs = instance.costs[edge_ids]
    gene_costs = None if instance.vertex_costs is None else instance.vertex_costs[optional]
    scale = Scale.fitting(costs if gene_costs is None else np.concatenate([costs, gene_costs]))
    graph = Graph(
        vertices=len(vertex_ids),
        genes=len(optional),
        tails=number[tails],
        heads=number[heads],
        weights=scale.weights(costs),
        root=None if instance.root_index is None else int(number[instance.root_index]),
        gene_weights=scale.weights(gene_costs) if gene_costs is not None and gene_costs.any() else None,
    )
    return Problem(instance, graph, scale, vertex_ids, edge_ids)


def _usable_vertices(instance: Instance, tails: Any, heads: Any) -> Mask:
    labels, terminals = instance.labels, instance.terminal_indices
    if len(terminals) <= 1:
        return np.zeros(len(labels), bool)
    if instance.root_index is not None:
        reached = reached_from(instance.root_index, len(labels), tails, heads)
        inside, outside = ([labels[i] for i in terminals[reached[terminals] == side].tolist()] for side in (1, 0))
        if outside:
            message = f"the root {quote(instance.root)} cannot reach these terminals: "
            raise DisconnectedError(message + quote_some(outside, len(outside), 50), [inside, outside])
        return reached
    component = spanning_forest(len(labels), tails, heads)[1]
    joined: Mask = component == component[terminals[0]]
    if joined[terminals].all():
        return joined
    groups: dict[int, list[Any]] = {}
    for terminal, group in zip(terminals.tolist(), component[terminals].tolist(), strict=True):
        groups.setdefault(group, []).append(labels[terminal])
    lines = [f"  group {i}: {quote_some(group, len(group))}" for i, group in enumerate(groups.values(), 1)]
    if len(lines) > 20:
        lines[20:] = [f"  and {len(lines) - 20:,} more groups"]
    heading = f"the terminals cannot be connected: they lie in {len(groups)} separate parts of the graph"
    advice = 'for a tree in each part, give --disconnected forest, or disconnected="forest" in Python'
    raise DisconnectedError("\n".join([heading, *lines, advice]), list(groups.values()))


def _checked_prices(answer: Any, count: int) -> Costs:
    answer = np.asarray(answer)
    if answer.shape != (count,):
        raise InputError(
            f"the vertex cost function returned shape {answer.shape} for {count} masks; expected ({count},)"
        )
    extremes = answer[[answer.argmin(), answer.argmax()]] if answer.dtype.kind in "biuf" else answer
    checked_costs(extremes, lambda _: "the vertex cost function's answer")
    return answer.astype(np.int64 if answer.dtype.kind in "biu" else np.float64)


def _with_price(problem: Problem, function: PriceFunction) -> Problem:
    instance, graph = problem.instance, problem.graph
    columns = np.full(len(instance.labels), -1, np.int32)
    columns[problem.vertex_ids] = np.arange(graph.vertices)
    costs = instance.costs[problem.edge_ids]
    gene_costs = None if instance.vertex_costs is None else instance.vertex_costs[problem.vertex_ids[: graph.genes]]
    # Prices are unknown until they are asked for, so the scale leaves room for fractions and for far larger values.
    total = float(costs.sum()) + (0 if gene_costs is None else float(gene_costs.sum()))
    total += float(_checked_prices(function(np.array([columns >= 0, columns >= graph.genes])), 2).max())
    scale = Scale(bits=44 - math.frexp(total)[1], exact=False)

    def to_weights(answer: Any, count: int) -> Weights:
        return scale.weights(_checked_prices(answer, count))

    graph = replace(
        graph,
        weights=scale.weights(costs),
        gene_weights=None if gene_costs is None else scale.weights(gene_costs),
        price=Price(function, columns, to_weights),
    )
    return replace(problem, graph=graph, scale=scale)
