"""A batch of key-ga runs on the device: a block for each, and one launch for many windows."""

from typing import Any

import numpy as np

from ..._graph.graph import Graph, Weights
from ..._model.clock import Clock
from ..batch import Batch, Genomes
from ..zones import WINDOW_GENES, Zones
from .device import Device

_SHARED_BYTES = 2304  # as in windows.cu
_THREADS = 64
# A window of 64 genes seldom has more nodes. One that does keeps its forests in global memory.
_SHARED_NODES = 160
_FOREST_INTS = 256 * _THREADS
_INTS_PER_OPEN_EDGE = 5


def resident_runs(device: Device) -> int:
    by_memory = device.shared_per_processor // (_SHARED_BYTES + _SHARED_NODES * _THREADS)
    return device.processors * max(1, min(by_memory, device.threads_per_processor // _THREADS))


class CudaKeyBreeder:
    def __init__(self, device: Device, zones: Zones) -> None:
        self.device, self.zones = device, zones
        self.forest_ints = max(_FOREST_INTS, *(graph.vertices for graph in zones.graphs))
        self.scratch_ints = self.forest_ints + max(map(_workspace_ints, zones.graphs))

    def capacity(self, population: int) -> int:
        each = 4 * self.scratch_ints + 16 * self.zones.words + 256
        return self.device.free_bytes() // 2 // each * population

    def populate(self, batch: Batch) -> "CudaKeyPopulation":
        with self.device.explaining_memory("these runs"):
            return CudaKeyPopulation(self, batch)


def _workspace_ints(graph: Graph) -> int:
    """An open edge has a free end, or else joins two groups of fixed vertices."""
    degrees = np.bincount(np.append(graph.tails, graph.heads))[: graph.genes]
    most_open = min(graph.edges, graph.vertices + int(np.sort(degrees)[-WINDOW_GENES:].sum()))
    return 3 * graph.vertices + graph.edges // 32 + 1 + _INTS_PER_OPEN_EDGE * most_open


class CudaKeyPopulation:
    def __init__(self, breeder: CudaKeyBreeder, batch: Batch) -> None:
        device, cupy, count = breeder.device, breeder.device.cupy, len(batch.runs)
        self._batch = batch
        self._runs: Any = cupy.asarray(batch.run_table)
        self._champions: Any = cupy.zeros((count, breeder.zones.words), np.uint64)
        threads = min(_THREADS, device.threads_per_block)
        nodes = min(_SHARED_NODES, (device.shared_per_block - _SHARED_BYTES) // threads)
        self._search = device.prepare(
            "search_windows",
            count,
            threads,
            _SHARED_BYTES + nodes * threads,
            runs=self._runs,
            population=batch.population,
            words=breeder.zones.words,
            parents=cupy.asarray(batch.starters[batch.runs["zone"]]),
            champions=self._champions,
            scratch=cupy.empty(count * breeder.scratch_ints, np.int32),
            scratch_ints=breeder.scratch_ints,
            forest_ints=breeder.forest_ints,
            shared_nodes=nodes,
            windows=...,
            **{name: cupy.asarray(array) for name, array in breeder.zones.arrays.items()},
        )

    def advance(self, generations: int, clock: Clock) -> Weights:
        self._search(np.int32(generations))
        self._batch.run_table[:] = self._runs.get()
        return self._batch.runs["best"][None]

    def champions(self) -> Genomes:
        champions: Genomes = self._champions.get()
        return champions
