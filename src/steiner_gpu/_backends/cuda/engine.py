"""The cuda backend, bound to one graph."""

from typing import Any

import numpy as np

from ..._graph.graph import Graph
from ..batch import Batch, pack
from ..convergence import Convergence
from .device import WARP, Device
from .evaluation import DeviceGraph
from .population import CudaPopulation

_MOST_THREADS = 2**36  # well inside the limit on a grid
# Individuals times edges. Contraction runs on the host and waits for the device, so only a large batch repays it.
_LEAST_TO_CONTRACT = 2**22


class CudaEngine:
    def __init__(self, device: Device, graph: Graph) -> None:
        self._device, self._graph = device, graph
        with device.explaining_memory("this graph"):
            self._on_device = DeviceGraph(device, graph)
            self._forced = device.cupy.asarray(pack(graph.always_set[None])[0])
        least = max(_LEAST_TO_CONTRACT // (graph.edges + graph.vertices + 1), _LEAST_TO_CONTRACT >> 12, 1)
        self._convergence = Convergence(graph, lambda part: CudaEngine(device, part)._evaluate_in_parts, least)

    def evaluate(self, masks: Any) -> tuple[Any, Any]:
        """Device arrays in, device arrays out; host arrays in, host arrays out."""
        with self._device.explaining_memory("these masks"):
            return self._convergence.evaluate(masks) or self._evaluate_in_parts(masks)

    def _evaluate_in_parts(self, masks: Any) -> tuple[Any, Any]:
        device, cupy, graph = self._device, self._device.cupy, self._graph
        total, from_host = len(masks), isinstance(masks, np.ndarray)
        arrays = np if from_host else cupy
        costs, components = arrays.empty(total, np.int64), arrays.empty(total, np.int32)
        masks = arrays.ascontiguousarray(masks)
        bytes_each = 8 * graph.words + 1 + (graph.vertices + 12 if from_host else 0)
        size = max(1, min(device.free_bytes() // 2 // bytes_each, _MOST_THREADS // (WARP * max(graph.words, 1))))
        for first in range(0, total, size):
            count = min(size, total - first)
            if from_host:
                outputs = cupy.empty(count, np.int64), cupy.empty(count, np.int32)
                self._evaluate_part(cupy.asarray(masks[first : first + count]), 0, count, *outputs)
                costs[first : first + count], components[first : first + count] = (out.get() for out in outputs)
                del outputs
            else:
                self._evaluate_part(masks, first, count, costs, components)
        return costs, components

    def _evaluate_part(self, masks: Any, first: int, count: int, costs: Any, components: Any) -> None:
        cupy, graph = self._device.cupy, self._graph
        shared = {"genomes": cupy.empty(graph.words * count, np.uint64), "first": first}
        threads = WARP * graph.words * count
        self._device.per_item(
            "pack_masks", threads, masks=masks, count=count, vertices=graph.vertices, forced=self._forced, **shared
        )()
        self._on_device.evaluation(count, fresh=cupy.ones(count, bool), costs=costs, components=components, **shared)()

    def capacity(self, population: int) -> int:
        graph = self._graph
        mask_bytes = 4 * len(graph.price.column_vertices) if graph.price else 0
        return self._device.free_bytes() // 2 // (20 * graph.words + 128 + mask_bytes)

    def populate(self, batch: Batch) -> CudaPopulation:
        with self._device.explaining_memory("this population"):
            return CudaPopulation(self._device, self._graph, self._on_device, batch)
