"""One GPU: its limits, the compiled kernels, and the only place where they are launched."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .driver import INSTALL_CUPY, INSTALL_DRIVER, unavailable
from .source import signatures, whole_source

WARP = 32


@dataclass(frozen=True)
class Launch:
    """A kernel call whose arguments were checked once, so that repeating it costs little and allocates nothing."""

    kernel: Any
    blocks: int
    threads: int
    shared_bytes: int
    arguments: tuple[Any, ...]

    def __call__(self, *last_arguments: Any) -> None:
        if self.blocks:  # CuPy would turn an empty grid into one block
            arguments = self.arguments + last_arguments
            self.kernel((self.blocks,), (self.threads,), arguments, shared_mem=self.shared_bytes)


class Device:
    def __init__(self, cupy: Any, index: int) -> None:
        self.cupy = cupy
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.processors: int = properties["multiProcessorCount"]
        self.threads_per_processor: int = properties["maxThreadsPerMultiProcessor"]
        self.shared_per_processor: int = properties["sharedMemPerMultiprocessor"]
        self.shared_per_block: int = max(properties["sharedMemPerBlock"], properties["sharedMemPerBlockOptin"])
        self._shared_by_default: int = properties["sharedMemPerBlock"]
        # Four blocks or more fit on a processor, whatever their register count.
        self.threads_per_block: int = min(256, properties["maxThreadsPerBlock"])
        capability = f"{properties['major']}.{properties['minor']}"
        self.description = f"{properties['name'].decode()}, compute capability {capability}, CuPy {cupy.__version__}"
        module = cupy.RawModule(code=whole_source())
        self._kernels = {name: module.get_function(name) for name in signatures()}

    def free_bytes(self) -> int:
        return int(self.cupy.cuda.runtime.memGetInfo()[0] + self.cupy.get_default_memory_pool().free_bytes())

    @contextmanager
    def explaining_memory(self, what: str) -> Iterator[None]:
        try:
            yield
        except self.cupy.cuda.memory.OutOfMemoryError as error:
            raise unavailable(f"the GPU has no room for {what} ({error}): free its memory, or use native") from None

    def per_item(self, name: str, items: int, **arguments: Any) -> Launch:
        """Prepare a launch with a thread for each item."""
        return self.prepare(name, -(-items // self.threads_per_block), self.threads_per_block, 0, **arguments)

    def prepare(self, name: str, blocks: int, threads: int, shared_bytes: int, **arguments: Any) -> Launch:
        """Match arguments to the kernel's parameters by name and check them, which CuPy does not do.

        Arguments that the kernel does not take are ignored. A last parameter given as `...` is passed at each call.
        """
        values = []
        for parameter, dtype, is_pointer in signatures()[name]:
            value = arguments[parameter]
            if value is ...:
                continue
            if not is_pointer:
                value = np.dtype(dtype).type(value)
            elif not (isinstance(value, self.cupy.ndarray) and value.dtype == dtype and value.flags.c_contiguous):
                raise TypeError(f"{name}: {parameter} must be a contiguous device array of {dtype}")
            values.append(value)
        kernel = self._kernels[name]
        if shared_bytes > self._shared_by_default:
            kernel.max_dynamic_shared_size_bytes = self.shared_per_block
        return Launch(kernel, blocks, threads, shared_bytes, tuple(values))


_devices: dict[tuple[Any, int], Device] = {}


def current_device() -> Device:
    try:
        import cupy
    except ImportError as error:
        raise unavailable(f"CuPy cannot be imported ({error}): {INSTALL_CUPY}") from None
    try:
        cupy.cuda.runtime.getDeviceCount()
        index = cupy.cuda.runtime.getDevice()
    except cupy.cuda.runtime.CUDARuntimeError as error:
        raise unavailable(f"CUDA finds no device ({error}): {INSTALL_DRIVER}") from None
    if (cupy, index) not in _devices:
        try:
            _devices[cupy, index] = Device(cupy, index)
        except Exception as error:  # CuPy reports a missing toolkit through several unrelated types
            raise unavailable(f"the kernels did not compile ({error}): {INSTALL_CUPY}") from error
    return _devices[cupy, index]


def device_count() -> int:
    return int(current_device().cupy.cuda.runtime.getDeviceCount())
