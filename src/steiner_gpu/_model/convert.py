"""Edges out of the containers that users hold. None of those libraries is imported."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .errors import InputError, quote
from .labels import Indices, number_ends, plain
from .limits import check_size

SOURCE_NAMES = ("source", "from", "u", "src", "tail", "node1", "start", "origin", "fromnode", "vertex1")
TARGET_NAMES = ("target", "to", "v", "dst", "head", "node2", "end", "destination", "dest", "tonode", "vertex2")
COST_NAMES = ("weight", "cost", "length", "distance", "w", "dist", "price")


class EdgeTable(NamedTuple):
    labels: Sequence[Hashable]
    tails: Indices
    heads: Indices
    costs: Any


def simple_name(name: object) -> str:
    """Reduce 'Length (m)' to 'length' and 'Node_1' to 'node1'."""
    return "".join(filter(str.isalnum, str(name).lower().split("(")[0].split("[")[0]))


def from_rows(edges: Any) -> EdgeTable:
    if isinstance(edges, np.ndarray) and edges.dtype.kind == "f" and edges.ndim == 2:
        # A float cost column makes floats of the labels beside it.
        edges = [[int(end) if end.is_integer() else end for end in row[:2]] + row[2:] for row in edges.tolist()]
    tails, heads, costs = [], [], []
    try:
        rows = iter(edges)
    except TypeError:
        raise InputError(f"edges must be a list of (u, v, cost), not {quote(edges)}") from None
    for position, edge in enumerate(rows):
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) not in (2, 3):
            raise InputError(f"edge {position} is {quote(edge)}; expected (u, v) or (u, v, cost)")
        tail, head, *cost = edge
        tails.append(plain(tail))
        heads.append(plain(head))
        costs.append(cost[0] if cost else 1)
    return EdgeTable(*number_ends(tails, heads), costs)


def from_matrix(matrix: Any, directed: bool) -> EdgeTable:
    """Every stored entry of a sparse matrix is an edge; in a dense one, zero means no edge."""
    sparse = hasattr(matrix, "tocoo")
    if not sparse:
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not {matrix.shape}; for rows of edges use from_edges")
    size = matrix.shape[0]
    check_size(size, 0, "the matrix")
    if sparse:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        tails, heads, costs = entries.row, entries.col, entries.data
    else:
        tails, heads = np.nonzero(matrix != 0)
        costs = matrix[tails, heads]
    if not directed:
        pairs = np.minimum(tails, heads).astype(np.int64) * size + np.maximum(tails, heads)
        order = np.argsort(pairs, kind="stable")
        twice = np.flatnonzero(np.diff(pairs[order]) == 0)
        upper, lower = order[twice], order[twice + 1]
        unequal = upper[(costs[upper] != costs[lower]) & (costs[upper] == costs[upper])]
        if len(unequal):
            u, v = tails[unequal[0]], heads[unequal[0]]
            raise InputError(f"entries ({u}, {v}) and ({v}, {u}) differ: make the matrix symmetric, or give a root")
        tails, heads, costs = (np.delete(column, lower) for column in (tails, heads, costs))
    return EdgeTable(range(size), tails, heads, costs)


def from_frame(frame: Any, source: Hashable, target: Hashable, weight: Hashable) -> EdgeTable:
    names = list(frame.columns)

    def column(given: Hashable, usual: tuple[str, ...], keyword: str) -> list[Any]:
        matches = [name for name in names if (name == given if given is not None else simple_name(name) in usual)]
        if len(matches) != 1:
            raise InputError(f"cannot tell the {keyword} column among {quote(names)}: name it with {keyword}=")
        return [plain(value) for value in frame[matches[0]].to_list()]

    tails, heads = column(source, SOURCE_NAMES, "source"), column(target, TARGET_NAMES, "target")
    for row, ends in enumerate(zip(tails, heads, strict=True)):
        if any(end is None or type(end).__name__ in ("NAType", "NaTType") or end != end for end in ends):
            raise InputError(f"row {row} lacks an end of its edge (pandas reads 'NA' as missing by default)")
    costs = [1] * len(tails) if weight is None and len(names) == 2 else column(weight, COST_NAMES, "weight")
    return EdgeTable(*number_ends(tails, heads), costs)


def networkx_edges(graph: Any) -> list[Any]:
    """List (u, v, attributes), or (u, v, key, attributes), in the order in which an instance numbers them."""
    return list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))


def from_networkx(graph: Any, weight: Hashable, rooted: bool) -> EdgeTable:
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a NetworkX graph, not {type(graph).__name__}")
    if graph.is_directed() and not rooted:
        raise InputError(
            "the graph is directed: pass G.to_undirected() to ignore directions, or root= for a tree of arcs from it"
        )
    index = {label: position for position, label in enumerate(graph)}
    edges = networkx_edges(graph)
    tails = np.array([index[edge[0]] for edge in edges], np.int32)
    heads = np.array([index[edge[1]] for edge in edges], np.int32)
    if callable(weight):
        return EdgeTable(list(index), tails, heads, [weight(edge[0], edge[1], edge[-1]) for edge in edges])
    return EdgeTable(list(index), tails, heads, [edge[-1].get(weight, 1) for edge in edges])
