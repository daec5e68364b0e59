"""Rectilinear trees. Hanan showed that an optimal one lies on the grid of lines through the points."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._graph.scale import Scale
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.options import Options
from .._model.result import Point, Result
from .variant import Variant

MOST_GRID_VERTICES = 1_000_000


class _GridLabels(Sequence[Hashable]):
    """A point keeps its label, and any other vertex is named "x,y" when somebody asks."""

    def __init__(self, coordinates: NDArray[np.float64], points: dict[int, Hashable]) -> None:
        self._coordinates, self._points = coordinates, points
        self._taken = set(points.values())

    def __len__(self) -> int:
        return len(self._coordinates)

    def __getitem__(self, vertex: Any) -> Any:
        if vertex in self._points:
            return self._points[vertex]
        label = "({},{})".format(*_point(self._coordinates[vertex]))
        while label in self._taken:
            label += "'"
        return label


def _point(coordinates: NDArray[np.float64]) -> Point:
    x, y = (int(value) if value.is_integer() else value for value in coordinates.tolist())
    return x, y


def hanan_grid(instance: Instance) -> Instance:
    """Return the grid through the instance's terminals. A repeated point hangs from its twin at no cost."""
    points = instance._as_point_set()
    assert points.coordinates is not None
    (xs, columns), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in points.coordinates.T)
    size = len(xs) * len(ys)
    if size > MOST_GRID_VERTICES:
        raise InputError(
            f"{len(points.labels):,} points make a Hanan grid of {size:,} vertices, more than the limit of "
            f"{MOST_GRID_VERTICES:,} (1,000 points in general position): round the coordinates, or split the set"
        )
    grid, cells = np.arange(size).reshape(len(xs), len(ys)), columns * len(ys) + rows
    repeats = np.setdiff1d(np.arange(len(cells)), np.unique(cells, return_index=True)[1])
    vertices = cells.copy()
    vertices[repeats] = size + np.arange(len(repeats))
    coordinates = np.vstack([np.column_stack([xs.repeat(len(ys)), np.tile(ys, len(xs))]), points.coordinates[repeats]])
    return Instance(
        _GridLabels(coordinates, dict(zip(vertices.tolist(), points.labels, strict=True))),
        np.concatenate([grid[:-1].ravel(), grid[:, :-1].ravel(), cells[repeats]]),
        np.concatenate([grid[1:].ravel(), grid[:, 1:].ravel(), vertices[repeats]]),
        np.concatenate([_gaps(xs).repeat(len(ys)), np.tile(_gaps(ys), len(xs)), np.zeros(len(repeats))]),
        vertices,
        name=points.name,
        coordinates=coordinates,
        _account=points._account,
    )


def _gaps(lines: NDArray[np.float64]) -> NDArray[np.float64]:
    """Gaps between decimal coordinates are decimals too, whatever a float subtraction says."""
    if np.abs(lines).max(initial=0) > 2**53:
        raise InputError("a coordinate is beyond 2**53: use a larger unit")
    decimals = Scale.fitting(np.abs(lines)).decimals
    return np.diff(np.rint(lines * 10.0**decimals)) / 10.0**decimals if decimals else np.diff(lines)


class Rectilinear(Variant):
    """The grid is made when the points are read, since results and plots are in its terms."""

    @staticmethod
    def applies(instance: Instance, options: Options) -> bool:
        return isinstance(instance.labels, _GridLabels)

    def describe(self, result: Result) -> Result:
        return _with_geometry(self.outer, result)


def _with_geometry(grid: Instance, result: Result) -> Result:
    """Add the branching points, and the straight segments between points, branchings and corners."""
    assert grid.coordinates is not None
    coordinates = grid.coordinates
    onward: list[dict[int, int]] = [{}, {}]  # along x and along y
    degrees: dict[int, int] = defaultdict(int)
    for tail, head in zip(
        grid.tails[result.edge_indices].tolist(), grid.heads[result.edge_indices].tolist(), strict=True
    ):
        degrees[tail] += 1
        degrees[head] += 1
        for axis in np.flatnonzero(coordinates[tail] != coordinates[head]):
            onward[axis][tail] = head
    terminals = set(grid.terminal_indices.tolist())
    segments = []
    for steps in onward:
        passed = {vertex for vertex in steps.values() if vertex in steps and degrees[vertex] == 2} - terminals
        for start in sorted(steps.keys() - passed):
            end = steps[start]
            while end in passed:
                end = steps[end]
            segments.append((_point(coordinates[start]), _point(coordinates[end])))
    branchings = sorted(vertex for vertex, degree in degrees.items() if degree > 2 and vertex not in terminals)
    return replace(result, steiner_points=[_point(coordinates[vertex]) for vertex in branchings], segments=segments)
