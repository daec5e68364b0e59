"""The GPU backend: CUDA C++ from kernels/, compiled at run time through CuPy."""

from typing import TYPE_CHECKING, Any

from ..._graph.graph import Graph
from .driver import require_driver

if TYPE_CHECKING:
    from .engine import CudaEngine


class CudaBackend:
    name = "cuda"

    def describe(self) -> str:
        require_driver()
        from .device import current_device

        return current_device().description

    def as_array(self, masks: Any) -> Any:
        from .device import current_device

        return current_device().cupy.asarray(masks)

    def bind(self, graph: Graph, threads: int) -> "CudaEngine":
        from .device import current_device
        from .engine import CudaEngine

        return CudaEngine(current_device(), graph)
