"""Chooses who evaluates an individual, a thread, a warp or a block, from the graph's size and the device's limits."""

from typing import Any, NamedTuple

import numpy as np

from ..._graph.graph import Graph
from .device import STEPS_PER_WARP, THREADS_PER_BLOCK, WARP, Device
from .launch import Launch

_MOST_BYTE_VERTICES, _MOST_SHORT_VERTICES = 2**8 - 1, 2**16 - 1  # one more value marks an absent vertex
_WARP_HEADER_BYTES = 4 * (128 + 64)  # the claims and the queue of weigh_by_warp
_BLOCK_SHARED_BYTES = 4 * 4096 + 8 * WARP  # as in weigh_by_block
_LEAST_WARPS_PER_PROCESSOR = 4  # or else a block with its forest in global memory hides latency better
# A block's steps wait for global memory, so it takes fewer in a launch than its warps could.
STEPS_PER_BLOCK = 2**22


class Team(NamedTuple):
    """A way to evaluate in shared memory."""

    kernel: str
    individuals_per_warp: int
    warp_bytes: int

    def warps_per_block(self, device: Device, most: int = THREADS_PER_BLOCK // WARP) -> int:
        """Return the block that puts the most warps on a processor."""
        sizes = range(max(1, min(most, THREADS_PER_BLOCK // WARP)), 0, -1)
        return max(sizes, key=lambda warps: warps * device.blocks_per_processor(warps, warps * self.warp_bytes))


def steps_per_individual(graph: Graph) -> int:
    """A vertex costs its union, which is a few visits' worth, and the rest is for breeding and sorting."""
    return graph.edges + 4 * graph.vertices + 256


class DeviceGraph:
    """A graph in device memory. `team` is None where a block evaluates each individual."""

    def __init__(self, device: Device, graph: Graph) -> None:
        self._device, self._graph = device, graph
        ends = np.zeros((graph.edges + WARP, 2), np.int32)  # loops at the end spare the kernels a test
        ends[: graph.edges, 0], ends[: graph.edges, 1] = graph.tails, graph.heads
        self.arguments: dict[str, Any] = {
            "vertices": graph.vertices,
            "genes": graph.genes,
            "edges": graph.edges,
            "ends": device.cupy.asarray(ends),
            "weights": device.cupy.asarray(graph.weights),
        }
        self.by_warp = Team("evaluate_by_warp", 1, _WARP_HEADER_BYTES + 128 * -(-graph.vertices // 64))
        self.team: Team | None = None
        if graph.vertices <= _MOST_BYTE_VERTICES:
            self.team = Team("evaluate_by_thread", WARP, WARP * graph.vertices)
        elif (
            graph.vertices <= _MOST_SHORT_VERTICES
            and device.blocks_per_processor(1, self.by_warp.warp_bytes) >= _LEAST_WARPS_PER_PROCESSOR
            and steps_per_individual(graph) <= STEPS_PER_WARP // 8
        ):
            self.team = self.by_warp
        else:
            resident = device.processors * device.blocks_per_processor(THREADS_PER_BLOCK // WARP, _BLOCK_SHARED_BYTES)
            self._most_blocks = max(1, min(resident, device.free_bytes() // 4 // (4 * graph.vertices)))
            self._scratch = device.cupy.empty(0, np.int32)

    def launches(self, size: int, **individuals: Any) -> list[Launch]:
        """Prepare the launches that evaluate so many genomes. The keywords are Individuals in forests.cuh."""
        device, team, arguments = self._device, self.team, self.arguments | individuals
        if team is None:
            return self._by_block(size, arguments)
        # Small blocks spread a small batch over all the processors.
        warps = team.warps_per_block(device, -(-size // team.individuals_per_warp // device.processors))
        each = warps * team.individuals_per_warp
        return [
            device.prepare(
                team.kernel,
                -(-(last - first) // each),
                warps * WARP,
                warps * team.warp_bytes,
                **arguments | {"first": first, "last": last, "warp_bytes": team.warp_bytes},
            )
            for first, last in device.slices(size, steps_per_individual(self._graph), each)
        ]

    def _by_block(self, size: int, arguments: dict[str, Any]) -> list[Launch]:
        """A block takes several individuals in a launch, or several launches for an individual."""
        device, vertices, blocks = self._device, self._graph.vertices, max(1, min(size, self._most_blocks))
        if len(self._scratch) < blocks * vertices:
            self._scratch = device.cupy.empty(blocks * vertices, np.int32)
        steps = vertices + self._graph.edges
        width = blocks * max(1, STEPS_PER_BLOCK // steps)
        return [
            device.prepare(
                "evaluate_by_block",
                min(blocks, size - first),
                THREADS_PER_BLOCK,
                0,
                first=first,
                last=min(first + width, size),
                scratch=self._scratch,
                first_step=step,
                last_step=min(step + STEPS_PER_BLOCK, steps),
                **arguments,
            )
            for first in range(0, size, width)
            for step in range(0, steps, STEPS_PER_BLOCK)
        ]
