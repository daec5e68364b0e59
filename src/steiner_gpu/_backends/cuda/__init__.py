"""The GPU backend: CUDA C++ from kernels/, compiled at run time through CuPy."""

from contextlib import AbstractContextManager
from typing import Any

from ..._graph.graph import Graph
from ..zones import Zones
from .device import current_device
from .driver import require_driver
from .engine import CudaEngine
from .keys import CudaKeyBreeder, runs_to_fill


class CudaBackend:
    name = "cuda"
    has_own_processor = True

    def describe(self) -> str:
        require_driver()
        return current_device().description

    def as_array(self, masks: Any) -> Any:
        return current_device().cupy.asarray(masks)

    def bind(self, graph: Graph, threads: int) -> CudaEngine:
        return CudaEngine(current_device(), graph)

    def bind_zones(self, zones: Zones, threads: int) -> CudaKeyBreeder:
        return CudaKeyBreeder(current_device(), zones)

    def runs_at_once(self, threads: int) -> int:
        return runs_to_fill(current_device())

    def for_another_thread(self) -> AbstractContextManager[object]:
        cuda = current_device().cupy.cuda
        return cuda.Device(cuda.runtime.getDevice())
