"""Tells formats apart by content, and applies what the user says about a file."""

import os
import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._model.errors import InputError, quote
from .._model.instance import Instance
from .source import Readable, Source, open_source

FORMATS = ("stp", "orlib", "edges", "graphml", "points")


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a file; see `read`."""

    terminals: str | os.PathLike[str] | Iterable[Hashable] | None = None
    root: Hashable = None
    undirected: bool = False
    vertex_costs: str | os.PathLike[str] | None = None
    metric: str | None = None
    pick: str | int | None = None
    format: str | None = None
    columns: str | Sequence[str | int] | None = None
    weight: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (("format", FORMATS), ("decimal", (".", ",")), ("metric", ("rectilinear",))):
            if getattr(self, name) not in (None, *choices):
                raise InputError(f"{name} must be one of {', '.join(map(quote, choices))}")
        if self.undirected and self.root is not None:
            raise InputError("give a root or make the graph undirected, not both")

    @property
    def column_list(self) -> Sequence[str | int] | None:
        return [name.strip() for name in self.columns.split(",")] if isinstance(self.columns, str) else self.columns


def read(
    file: Readable,
    *,
    terminals: str | os.PathLike[str] | Iterable[Hashable] | None = None,
    root: Hashable = None,
    undirected: bool = False,
    vertex_costs: str | os.PathLike[str] | None = None,
    metric: str | None = None,
    pick: str | int | None = None,
    format: str | None = None,
    columns: str | Sequence[str | int] | None = None,
    weight: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Read an STP, PACE, OR-Library, GraphML, edge-list or point file, compressed or not. "-" is standard input.

    Args:
        terminals: Labels, a string of them separated by commas, or a file of them. They replace the file's own.
        root: Makes the edges of a list or a directed GraphML file arcs, with this root.
        undirected: Ignores the directions of arcs.
        vertex_costs: A CSV file of labels and costs, or the name of a GraphML node attribute.
        metric: "rectilinear" reads a table as points, and makes a point set of a graph's terminals.
        pick: The name or number, from 1, of one instance in a file that holds many.
        format, columns, weight, delimiter, decimal, encoding: Settle what a file leaves ambiguous.
    """
    reading = Reading(**{name: value for name, value in locals().items() if name != "file"})
    return parse(open_source(file, encoding), reading)


def parse(source: Source, reading: Reading) -> Instance:
    kind = reading.format or detect_format(source, reading)
    if kind == "stp":
        from .stp import read_stp

        instance = read_stp(source, reading.pick, reading.terminals is not None)
    elif kind == "orlib":
        from .orlib import read_orlib

        instance = read_orlib(source)
    elif kind == "points":
        from .vertex_tables import read_points

        instance = read_points(source, reading.column_list, reading.delimiter, reading.decimal)
    elif kind == "graphml":
        instance, reading = _from_graphml(source, reading)
    else:
        instance = _from_edge_list(source, reading)
    if kind in ("stp", "orlib") and instance.root_index is None:
        instance = _as_arcs_if_rooted(instance, np.zeros(len(instance.costs), bool), reading)
    instance = _apply(instance, source, reading)
    return instance._as_point_set() if reading.metric else instance


def detect_format(source: Source, reading: Reading) -> str:
    start = source.text[: 1 << 16]
    if re.match(r"\s*<[?!]|\s*<(\w+:)?graphml", start):
        return "graphml"
    if re.search(r"(?im)^[ \t]*(33d32945|section[ \t]+(comments?|graph|terminals|coordinates)[ \t]*$)", start):
        return "stp"
    if reading.metric:
        return "points"
    # Two counts and then a line of another width: no list of edges looks like that.
    counts = re.match(r"\s*\d+[ \t]+\d+[ \t]*\n\s*(.*)", start)
    if counts and (reading.terminals is None or len(counts[1].split()) not in (0, 2)):
        return "orlib"
    return "edges"


def _needs_terminals(source: Source) -> InputError:
    return InputError(f"{source.name} names no terminals: give them with --terminals, as A,B,C or a file of labels")


def _from_edge_list(source: Source, reading: Reading) -> Instance:
    from .edge_list import read_edge_list

    edges, _ = read_edge_list(source, reading.column_list, reading.weight, reading.delimiter, reading.decimal)
    if reading.terminals is None:
        raise source.error(
            1, f"this is not an STP, PACE or OR-Library file; as a list of edges, {_needs_terminals(source)}"
        )
    return Instance(*edges, np.empty(0, np.int32), name=source.stem)


def _from_graphml(source: Source, reading: Reading) -> tuple[Instance, Reading]:
    from .graphml import GraphML

    graph = GraphML(source)
    edges, _ = graph.edges(reading.weight)
    terminals, directed = graph.terminals(), np.array(graph.edge_directed, bool)
    if directed.any() and reading.root is None and not reading.undirected:
        raise InputError(f"{source.name} is directed: ignore the directions with --undirected, or give a --root")
    if terminals is None and reading.terminals is None:
        raise _needs_terminals(source)
    vertex_costs = None
    if isinstance(reading.vertex_costs, str) and not os.path.exists(reading.vertex_costs):
        vertex_costs, reading = graph.vertex_costs(reading.vertex_costs), replace(reading, vertex_costs=None)
    instance = Instance(
        *edges,
        np.empty(0, np.int32) if terminals is None else terminals,
        name=source.stem,
        vertex_costs=vertex_costs,
        coordinates=graph.coordinates(),
    )
    return _as_arcs_if_rooted(instance, directed, reading), reading


def _as_arcs_if_rooted(instance: Instance, directed: Any, reading: Reading) -> Instance:
    """With a root, each edge that has no direction becomes two arcs."""
    if reading.root is None:
        return instance
    tails, heads, costs = instance.tails, instance.heads, instance.costs
    tails, heads = np.append(tails, heads[~directed]), np.append(heads, tails[~directed])
    return replace(instance, tails=tails, heads=heads, costs=np.append(costs, costs[~directed]))


def _apply(instance: Instance, source: Source, reading: Reading) -> Instance:
    changes: dict[str, Any] = {"root_index": None} if reading.undirected else {}
    if any(given is not None for given in (reading.terminals, reading.root, reading.vertex_costs)):
        from .vertex_tables import LabelIndex, read_terminals, read_vertex_costs

        index = LabelIndex(instance.labels)
        if reading.terminals is not None:
            changes["terminal_indices"] = read_terminals(reading.terminals, index, source.name, reading.encoding)
        if reading.root is not None:
            changes["root_index"] = index.find(str(reading.root), "the root", source.name)
        if reading.vertex_costs is not None:
            table = open_source(reading.vertex_costs, reading.encoding)
            changes["vertex_costs"] = read_vertex_costs(table, index, len(instance.labels), reading.decimal)
    return replace(instance, **changes) if changes else instance
