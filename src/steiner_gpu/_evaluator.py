"""The public batch evaluator."""

import threading
from typing import Any

import numpy as np

from . import _backends
from ._graph.graph import Graph
from ._graph.problem import sorted_edges
from ._graph.scale import Scale
from ._model.errors import InputError, warn
from ._model.instance import Instance
from ._model.limits import usable_cores
from ._model.options import Options


class Evaluator:
    """Computes the minimum spanning forest of many induced subgraphs of one instance at once."""

    def __init__(self, instance: Instance, backend: str = "auto", threads: int | None = None) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, not {type(instance).__name__}")
        options = Options(backend=backend, threads=threads)
        chosen = _backends.choose(options.backend, directed=instance.root_index is not None)
        edges, count = sorted_edges(instance), len(instance.labels)
        costs = instance.costs[edges]
        self._scale = Scale.fitting(costs)
        weights = self._scale.weights(costs)
        if not self._scale.exact and ((weights < 1000) & (costs > 0)).any():
            warn(f"the costs span too wide a range: sums are rounded to multiples of {self._scale.cost(1):.2g}")
        terminals = np.zeros(count, bool)
        terminals[instance.terminal_indices] = True
        graph = Graph(
            count, count, instance.tails[edges], instance.heads[edges], weights, instance.root_index, forced=terminals
        )
        self._engine = chosen.bind(graph, options.threads or usable_cores())
        self._vertices = count
        self._backend = chosen.name
        self._lock = threading.Lock()  # an engine has one set of scratch memory

    @property
    def backend(self) -> str:
        return self._backend

    def evaluate(self, masks: Any) -> tuple[Any, Any]:
        """Return each individual's forest weight and component count.

        `masks` is a boolean array of shape (individuals, vertices), and terminals count as set whatever it says.
        On a directed instance the weight is that of the minimum arborescence of what the root reaches, and every
        set vertex that it does not reach is a component of its own. Vertex costs are not included.
        """
        if not hasattr(masks, "__cuda_array_interface__"):
            masks = np.asarray(masks)
        elif self._backend != "cuda":
            raise InputError(f"the {self._backend} backend cannot read GPU arrays: pass masks.get()")
        if masks.dtype != bool:
            raise InputError(f"masks must be boolean, not {masks.dtype}: pass masks.astype(bool)")
        if masks.ndim != 2 or masks.shape[1] != self._vertices:
            raise InputError(f"masks must have shape (individuals, {self._vertices}), not {masks.shape}")
        with self._lock:
            weights, components = self._engine.evaluate(masks)
        return self._scale.costs(weights), components
