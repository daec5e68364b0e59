"""A graph with terminals, validated once so that nothing downstream has to doubt it."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import convert
from .costs import Costs, checked_costs
from .errors import InputError, quote
from .labels import Indices, costs_by_vertex, find_labels
from .limits import check_size


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """An immutable Steiner tree problem. Make one with `read` or a `from_` method.

    Edge i joins `labels[tails[i]]` and `labels[heads[i]]` at `costs[i]`. With a root, edges are arcs from tail to head.
    """

    labels: Sequence[Hashable]
    tails: Indices
    heads: Indices
    costs: Costs
    terminal_indices: Indices
    _: KW_ONLY
    name: str = ""
    root_index: int | None = None
    vertex_costs: Costs | None = None
    coordinates: NDArray[np.float64] | None = None  # (vertices, 2), NaN where unknown
    is_point_set: bool = False

    def __post_init__(self) -> None:
        count = len(self.labels)
        check_size(count, len(self.tails), self.name or "the graph")
        if not len(self.tails) == len(self.heads) == len(self.costs):
            raise InputError("tails, heads and costs must be equally long")
        if isinstance(self.labels, list):
            object.__setattr__(self, "labels", tuple(self.labels))
        self._freeze("tails", _checked_indices(self.tails, count, "tails"))
        self._freeze("heads", _checked_indices(self.heads, count, "heads"))
        self._freeze("costs", checked_costs(self.costs, self._name_edge))
        terminals = _checked_indices(self.terminal_indices, count, "terminal_indices").tolist()
        if self.root_index is not None:
            terminals += _checked_indices([self.root_index], count, "root_index").tolist()
        self._freeze("terminal_indices", np.array(sorted(set(terminals)), np.int32))
        if self.vertex_costs is not None:
            self._freeze("vertex_costs", costs_by_vertex(self.labels, self.vertex_costs))
        if self.coordinates is not None:
            if np.shape(self.coordinates) != (count, 2):
                raise InputError(f"coordinates must have shape ({count}, 2), not {np.shape(self.coordinates)}")
            self._freeze("coordinates", np.array(self.coordinates, np.float64))

    def _freeze(self, field: str, array: NDArray[Any]) -> None:
        array.flags.writeable = False
        object.__setattr__(self, field, array)

    def _name_edge(self, edge: int) -> str:
        return f"edge ({quote(self.labels[self.tails[edge]])}, {quote(self.labels[self.heads[edge]])})"

    def _as_point_set(self) -> "Instance":
        """Keep the terminals' coordinates and nothing else."""
        name = self.name or "the instance"
        if self.root_index is not None or self.vertex_costs is not None:
            raise InputError(f"{name} has a root or vertex costs, which the rectilinear metric does not allow")
        if self.coordinates is None:
            raise InputError(f"{name} has no coordinates, which the rectilinear metric needs")
        points, labels = self.coordinates[self.terminal_indices], self.terminals
        if not (finite := np.isfinite(points).all(axis=1)).all():
            raise InputError(f"{name}: terminal {quote(labels[finite.argmin()])} has no finite coordinates")
        return replace(Instance.from_points(points, labels), name=self.name)

    def __repr__(self) -> str:
        sizes = f"{len(self.labels)} vertices, {len(self.costs)} edges, {len(self.terminal_indices)} terminals"
        return f"<Instance {self.name!r}: {sizes}>"

    @property
    def terminals(self) -> tuple[Hashable, ...]:
        """The terminals' labels, a root included."""
        return tuple(self.labels[index] for index in self.terminal_indices.tolist())

    @property
    def root(self) -> Hashable:
        """The root's label, or None for an undirected instance."""
        return None if self.root_index is None else self.labels[self.root_index]

    @classmethod
    def from_edges(
        cls, edges: Any, terminals: Iterable[Hashable], *, root: Hashable = None, vertex_costs: Any = None
    ) -> "Instance":
        """Build from (u, v, cost) rows, in any iterable or array. A missing cost is 1. A root makes them arcs."""
        if hasattr(edges, "columns"):
            return cls.from_dataframe(edges, terminals, root=root, vertex_costs=vertex_costs)
        return build(convert.from_rows(edges), terminals, root, vertex_costs)

    @classmethod
    def from_matrix(
        cls, matrix: Any, terminals: Iterable[int], *, root: int | None = None, vertex_costs: Any = None
    ) -> "Instance":
        """Build from a SciPy sparse or NumPy adjacency matrix. Labels are row numbers, from 0."""
        return build(convert.from_matrix(matrix, root is not None), terminals, root, vertex_costs)

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        terminals: Iterable[Hashable],
        *,
        source: Hashable = None,
        target: Hashable = None,
        weight: Hashable = None,
        root: Hashable = None,
        vertex_costs: Any = None,
    ) -> "Instance":
        """Build from a data frame of edges. Columns with the usual names need not be named."""
        return build(convert.from_frame(frame, source, target, weight), terminals, root, vertex_costs)

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        terminals: Iterable[Hashable],
        *,
        weight: Hashable = "weight",
        root: Hashable = None,
        vertex_weight: Hashable = None,
    ) -> "Instance":
        """Build from a NetworkX graph. A missing edge weight is 1, and a missing vertex weight 0."""
        table = convert.from_networkx(graph, weight, root is not None)
        vertex_costs = None if vertex_weight is None else dict(graph.nodes(data=vertex_weight, default=0))
        instance = build(table, terminals, root, vertex_costs)
        return instance if graph.is_directed() else replace(instance, root_index=None)

    @classmethod
    def from_points(cls, points: Any, labels: Sequence[Hashable] | None = None) -> "Instance":
        """Build a set of (x, y) points, to be solved with `metric="rectilinear"`. Labels count from 0 by default."""
        try:
            coordinates = np.array(points, np.float64)
        except (TypeError, ValueError) as error:
            raise InputError(f"points must be rows of two numbers: {error}") from None
        if coordinates.size == 0:
            coordinates = coordinates.reshape(0, 2)
        if coordinates.ndim != 2 or coordinates.shape[1] != 2:
            raise InputError(f"points must have shape (count, 2), not {coordinates.shape}")
        names = range(len(coordinates)) if labels is None else list(labels)
        if len(names) != len(coordinates) or (labels is not None and len(set(names)) != len(names)):
            raise InputError("each point needs a label of its own")
        none = np.empty(0, np.int32)
        everyone = np.arange(len(names), dtype=np.int32)
        return cls(names, none, none, none, everyone, coordinates=coordinates, is_point_set=True)


def build(
    table: convert.EdgeTable, terminals: Iterable[Hashable], root: Hashable = None, vertex_costs: Any = None
) -> Instance:
    root_index = None if root is None else int(find_labels(table.labels, [root], "the root")[0])
    terminal_indices = find_labels(table.labels, terminals, "terminal")
    return Instance(*table, terminal_indices, root_index=root_index, vertex_costs=vertex_costs)


def _checked_indices(values: Any, count: int, field: str) -> Indices:
    indices = np.asarray(values)
    if indices.ndim != 1 or (
        indices.size and (indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= count)
    ):
        raise InputError(f"{field} must be whole numbers from 0 to {count - 1}")
    return indices.astype(np.int32)
