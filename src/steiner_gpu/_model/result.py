"""What a search returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field, fields
from typing import Any

from .places import Point


@dataclass(frozen=True, kw_only=True)
class Result:
    """A verified tree and how it was found. Costs are in the input's units, and are ints where all its costs are."""

    cost: float
    edges: list[tuple[Hashable, Hashable, float]] = field(repr=False)
    vertices: list[Hashable] = field(repr=False)
    lower_bound: float | None
    optimal: bool
    method: str
    backend: str
    seed: int
    generations: int
    evaluations: int
    seconds: float
    last_improvement_seconds: float
    stop_reason: str
    history: list[tuple[int, float]] = field(repr=False)  # (generation, cost) at each improvement
    history_seconds: list[float] = field(repr=False)
    notes: list[str]
    reading: dict[str, Any] = field(default_factory=dict, repr=False)  # how the input was read
    edge_indices: list[int] = field(repr=False)  # each edge's position in the instance
    edge_cost: float | None = field(default=None, repr=False)  # with prizes: the edges alone
    profit: float | None = field(default=None, repr=False)  # the tree's prizes less its costs
    steiner_points: list[Point] | None = field(default=None, repr=False)
    segments: list[tuple[Point, Point]] | None = field(default=None, repr=False)
    length: float | None = field(default=None, repr=False)  # on a map: of all its lines
    service_length: float | None = field(default=None, repr=False)

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a share of the cost."""
        if self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        values = {item.name: getattr(self, item.name) for item in fields(self)} | {"gap": self.gap}
        del values["edge_indices"]
        if self.segments is None:
            del values["segments"], values["steiner_points"]
        if self.profit is None:
            del values["edge_cost"], values["profit"]
        if self.length is None:
            del values["length"], values["service_length"]
        return values
