"""Evaluates batches that differ in few columns on what is left of the graph. The native kernels do so themselves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._graph.contraction import contract
from .._graph.graph import Graph, Mask

Evaluate = Callable[[Any], tuple[Any, Any]]

# So many rows tell most batches that have not converged, for next to nothing.
_SAMPLE = 16


class Convergence:
    """Keeps one contraction, for as long as it holds for the batches that come."""

    def __init__(self, graph: Graph, bind: Callable[[Graph], Evaluate], least_individuals: int) -> None:
        """A batch of fewer than `least_individuals` does not repay a contraction."""
        self._graph, self._bind, self._least = graph, bind, least_individuals
        self._forced = graph.always_set
        self._free, self._present = np.zeros_like(self._forced), np.zeros_like(self._forced)
        self._evaluate: Evaluate | None = None

    def evaluate(self, masks: Any) -> tuple[Any, Any] | None:
        """Return None if the batch is better evaluated on the whole graph."""
        graph = self._graph
        if graph.root is not None or len(masks) < self._least or not self._is_few(self._columns(masks[:_SAMPLE])[0]):
            return None
        free, present = self._columns(masks)
        if not (self._is_few(free) and present.any()):
            return None
        holds = not (~self._free & (free | (present != self._present))).any()
        if not (self._evaluate and holds and self._free.sum() <= 2 * free.sum()):
            self._contract(free, present)
        assert self._evaluate
        return self._evaluate(masks)

    def _columns(self, masks: Any) -> tuple[Mask, Mask]:
        """Return which columns vary, and which are set throughout."""
        somewhere, everywhere = masks.any(axis=0), masks.all(axis=0)
        if not isinstance(masks, np.ndarray):
            somewhere, everywhere = somewhere.get(), everywhere.get()
        present = everywhere | self._forced
        return somewhere & ~present, present

    def _is_few(self, free: Mask) -> bool:
        return bool(3 * free.sum() < self._graph.vertices - self._forced.sum())

    def _contract(self, free: Mask, present: Mask) -> None:
        remainder = contract(self._graph, free, present)
        graph = remainder.graph
        evaluate = self._bind(graph.with_every_vertex_a_gene())
        # A terminal's column is not read, so any will do.
        columns = np.pad(remainder.gene_ids, (0, graph.vertices - graph.genes))

        def on_remainder(masks: Any) -> tuple[Any, Any]:
            costs, components = evaluate(masks[:, columns])
            return costs + remainder.fixed_weight, components

        self._free, self._present, self._evaluate = free, present, on_remainder
