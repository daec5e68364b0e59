"""Chooses the evaluation kernel and its launch shape from the graph's structure and the device's limits."""

from typing import Any

import numpy as np

from ..._graph.graph import Graph
from .device import WARP, Device, Launch

_UNREACHED = 0xFFFFFFFE  # as in evaluate_dense
_PARTIALS_BYTES = 8 * WARP
# A thread per individual is worth its shared memory only while this many warps fit on a processor.
_LEAST_SMALL_WARPS = 4


def choose_kernel(device: Device, graph: Graph) -> str:
    vertices = graph.vertices
    if vertices > WARP and 8 * graph.edges >= vertices**2 and 4 * vertices <= device.shared_per_block:
        return "evaluate_dense"
    if _small_bytes_per_thread(graph) * WARP * _LEAST_SMALL_WARPS <= device.shared_per_block:
        return "evaluate_small"
    return "evaluate_large" if 8 * vertices + _PARTIALS_BYTES <= device.shared_per_block else "evaluate_huge"


def _small_bytes_per_thread(graph: Graph) -> int:
    return 4 * max(1, -(-graph.vertices // 2))


class DeviceGraph:
    """A graph in device memory, laid out for its kernel."""

    def __init__(self, device: Device, graph: Graph) -> None:
        self._device, self._graph = device, graph
        self._kernel = choose_kernel(device, graph)
        cupy, vertices = device.cupy, graph.vertices
        self._arguments: dict[str, Any] = {
            "vertices": vertices,
            "genes": graph.genes,
            "edges": graph.edges,
            "weights": cupy.asarray(graph.weights),
        }
        if self._kernel == "evaluate_dense":
            ranks = np.full((vertices, vertices), _UNREACHED, np.uint32)
            ranks[graph.tails, graph.heads] = ranks[graph.heads, graph.tails] = np.arange(graph.edges)
            self._arguments["ranks"] = cupy.asarray(ranks)
        else:
            self._arguments |= {"tails": cupy.asarray(graph.tails), "heads": cupy.asarray(graph.heads)}
        self._most_blocks = 4 * device.processors * (device.threads_per_processor // device.threads_per_block)
        if self._kernel == "evaluate_huge":
            self._most_blocks = max(1, min(self._most_blocks // 4, device.free_bytes() // 4 // (8 * vertices)))
            self._arguments["scratch"] = cupy.empty(2 * vertices * self._most_blocks, np.int32)

    def evaluation(self, count: int, **arrays: Any) -> Launch:
        """Prepare the launch that evaluates `count` genomes."""
        device, vertices = self._device, self._graph.vertices
        threads = device.threads_per_block
        if self._kernel == "evaluate_small":
            each = _small_bytes_per_thread(self._graph)
            threads = self._block_size(each * WARP, -(-count // WARP)) * WARP
            blocks, shared = -(-count // threads), each * threads
        elif self._kernel == "evaluate_dense":
            warps = self._block_size(4 * vertices, count)
            blocks, threads, shared = -(-count // warps), warps * WARP, 4 * vertices * warps
        else:
            blocks = min(count, self._most_blocks)
            shared = _PARTIALS_BYTES + (8 * vertices if self._kernel == "evaluate_large" else 0)
        return device.prepare(self._kernel, blocks, threads, shared, count=count, **self._arguments, **arrays)

    def _block_size(self, bytes_per_warp: int, warps: int) -> int:
        """Return warps per block: few enough that blocks pack a processor's shared memory and reach every processor."""
        device = self._device
        by_memory = device.shared_per_processor // 4 // bytes_per_warp
        return max(1, min(device.threads_per_block // WARP, by_memory, warps // device.processors))
