"""A stand-in for the few CuPy calls that the backend makes. It is at least as strict as CuPy."""

import weakref
from collections import Counter
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np

from .process import Harness


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    pass


class DeviceArray:
    def __init__(self, cupy, data):
        self._cupy, self._data = cupy, data
        self.dtype, self.shape, self.ndim, self.flags = data.dtype, data.shape, data.ndim, data.flags

    __cuda_array_interface__ = None

    def __array__(self, *args, **kwargs):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __len__(self):
        return len(self._data)

    def __getitem__(self, index):
        return DeviceArray(self._cupy, self._data[index])

    def __truediv__(self, scalar):
        return self._cupy.hold(self._data / float(scalar))

    def __add__(self, scalar):
        return self._cupy.hold(self._data + int(scalar))

    def any(self, axis):
        return self._cupy.hold(self._data.any(axis))

    def all(self, axis):
        return self._cupy.hold(self._data.all(axis))

    def sum(self, axis):
        return self._cupy.hold(self._data.sum(axis))

    def get(self):
        self._cupy.counts["copies to host"] += 1
        return self._data.copy()

    def set(self, host):
        assert (type(host), host.dtype, host.shape) == (np.ndarray, self.dtype, self.shape)
        self._data[...] = host


class Kernel:
    def __init__(self, cupy, harness, name):
        self._cupy, self._harness, self._name = cupy, harness, name
        self.max_dynamic_shared_size_bytes = cupy.properties["sharedMemPerBlock"]

    def __call__(self, grid, block, arguments, *, shared_mem):
        (blocks,), (threads,), limits = grid, block, self._cupy.properties
        assert 1 <= blocks < 2**31
        assert 1 <= threads <= limits["maxThreadsPerBlock"]
        assert shared_mem <= self.max_dynamic_shared_size_bytes <= limits["sharedMemPerBlockOptin"]
        arrays = []
        for value, (access, kind) in zip(arguments, self._harness.signatures[self._name], strict=True):
            assert isinstance(value, np.generic if access == "value" else DeviceArray), (
                f"{self._name} got {type(value)}"
            )
            assert value.dtype.str[1:].replace("b", "u") == kind, f"{self._name} got {value.dtype} for {kind}"
            arrays.append(value if access == "value" else value._data)
            assert arrays[-1].flags.c_contiguous
        self._cupy.counts[self._name] += 1
        self._harness.launch(self._name, blocks, threads, shared_mem, arrays)


class FakeCupy:
    """A small device, so that small graphs reach every kernel and the opt-in for shared memory."""

    __version__ = "harness"
    ndarray = DeviceArray

    def __init__(self, memory=1 << 28, shared=8192, threads=64, devices=1, edit_source=str):
        self.counts = Counter()
        self.free = memory
        self._edit_source, self._harnesses = edit_source, []
        self.properties = {
            "name": b"CPU harness",
            "major": 0,
            "minor": 0,
            "multiProcessorCount": 2,
            "maxThreadsPerMultiProcessor": 2 * threads,
            "maxThreadsPerBlock": threads,
            "sharedMemPerBlock": shared // 2,
            "sharedMemPerBlockOptin": shared,
            "sharedMemPerMultiprocessor": 2 * shared,
        }

        def device_count():
            if not devices:
                raise CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
            return devices

        runtime = SimpleNamespace(
            CUDARuntimeError=CUDARuntimeError,
            getDeviceCount=device_count,
            getDevice=lambda: 0,
            getDeviceProperties=lambda index: self.properties,
            memGetInfo=lambda: (self.free, memory),
        )
        self.cuda = SimpleNamespace(
            runtime=runtime, Device=nullcontext, memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError)
        )

    def get_default_memory_pool(self):
        return SimpleNamespace(free_bytes=lambda: 0)

    def RawModule(self, *, code):
        self._harnesses.append(harness := Harness(self._edit_source(code)))
        return SimpleNamespace(get_function=lambda name: Kernel(self, harness, name))

    def hold(self, data):
        if data.nbytes > self.free:
            raise OutOfMemoryError(f"out of memory allocating {data.nbytes} bytes")
        self.counts["allocations"] += 1
        self._change_free(-data.nbytes)
        weakref.finalize(data, self._change_free, data.nbytes)
        return DeviceArray(self, data)

    def _change_free(self, change):
        self.free += change

    def asarray(self, data):
        return data if isinstance(data, DeviceArray) else self.hold(np.array(data, order="K"))

    def ascontiguousarray(self, array):
        assert isinstance(array, DeviceArray)
        return array if array.flags.c_contiguous else self.hold(np.ascontiguousarray(array._data))

    def empty(self, shape, dtype):
        return self.hold(np.full(shape, 0x5A5A5A5A, np.int64).astype(dtype))

    def zeros(self, shape, dtype):
        return self.hold(np.zeros(shape, dtype))

    def ones(self, shape, dtype):
        return self.hold(np.ones(shape, dtype))

    def close(self):
        for harness in self._harnesses:
            harness.close()
