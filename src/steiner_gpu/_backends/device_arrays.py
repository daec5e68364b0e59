"""Arrays that are on a GPU already, from any library that speaks DLPack or the CUDA array interface."""

from typing import Any

from .._model.errors import InputError

_DLPACK_GPU_MEMORY = (2, 13)  # kDLCUDA and kDLCUDAManaged


def _cupy() -> Any:
    from .cuda.driver import usable_cupy

    return usable_cupy()


def is_on_device(array: Any) -> bool:
    if hasattr(array, "__dlpack_device__"):
        return array.__dlpack_device__()[0] in _DLPACK_GPU_MEMORY
    return hasattr(array, "__cuda_array_interface__")


def device_of(array: Any) -> int:
    runtime = _cupy().cuda.runtime
    if hasattr(array, "__dlpack_device__"):
        return int(array.__dlpack_device__()[1])
    address = array.__cuda_array_interface__["data"][0]
    return int(runtime.pointerGetAttributes(address).device if address else runtime.getDevice())


def adopt(array: Any, what: str, device: int) -> Any:
    """Return a CuPy view of the same memory, ready on the current stream. Both protocols carry the producer's."""
    cupy = _cupy()
    if (own := device_of(array)) != device:
        raise InputError(f"{what} are on GPU {own}, but the work is on GPU {device}: move them there")
    if isinstance(array, cupy.ndarray):
        return array
    return cupy.from_dlpack(array) if hasattr(array, "__dlpack__") else cupy.asarray(array)


def to_host(array: Any, what: str, beside: Any) -> Any:
    """If the array `beside` is on a GPU, this one may not be on another."""
    if not is_on_device(array):
        return array
    device = device_of(beside if is_on_device(beside) else array)
    with _cupy().cuda.Device(device):
        return adopt(array, what, device).get()
