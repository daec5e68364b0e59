"""A CUDA device made of software, on which real CuPy runs the PTX that NVRTC emits.

It shows whether kernels are right and what they do by count. It shows nothing of their speed or of the machine code.
"""

import atexit
import ctypes
import inspect
import mmap
import os
import platform
import shutil
import struct
import subprocess
import sys
from functools import cache
from importlib import metadata, util

from .driver import Driver
from .simulator import CACHE, Model

__all__ = ["Driver", "Model", "install", "why_unavailable"]

_PACKAGES = ("cupy-cuda13x", "nvidia-cuda-nvrtc", "nvidia-cuda-runtime", "nvidia-cuda-crt")
_RETURN_SUCCESS = b"\x31\xc0\xc3"  # xor eax, eax; ret


def why_unavailable():
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        return "the virtual GPU needs x86-64 Linux"
    missing = [tool for tool in ("g++", "nm") if not shutil.which(tool)]
    missing += [name for name in _PACKAGES if not any(metadata.distributions(name=name))]
    return f"the virtual GPU needs {', '.join(missing)}" if missing else None


@cache
def install():
    """Point this process's CuPy at the virtual driver, for good and in memory only. Call it before CuPy is imported."""
    assert not sys.modules.get("cupy"), "CuPy is in use already"
    os.environ |= {"CUPY_COMPILE_WITH_PTX": "1", "CUPY_CACHE_DIR": str(CACHE), "CUPY_ACCELERATORS": ""}
    driver = Driver()
    runtime = _runtime_functions()
    for name, method in inspect.getmembers(driver, inspect.ismethod):
        if name.startswith("cuda") and name in runtime:
            _redirect(runtime[name], method, driver)
        elif name.startswith("cu") and not name.startswith("cuda"):
            _redirect(ctypes.cast(getattr(driver.simulator.library, name), ctypes.c_void_p).value, method, driver)
    import cupy

    # Without the pool each array is an allocation of its own, with exact bounds and nothing left in it from another.
    cupy.cuda.set_allocator(None)
    return driver


def _runtime_functions():
    """CuPy links the CUDA runtime statically, so its functions are found in the symbol table of CuPy's own module."""
    folder = util.find_spec("cupy_backends").submodule_search_locations[0]
    (name,) = (
        name for name in os.listdir(f"{folder}/cuda/api") if name.startswith("runtime.") and name.endswith(".so")
    )
    path = f"{folder}/cuda/api/{name}"
    symbols = map(str.split, subprocess.check_output(["nm", "--defined-only", path], text=True).splitlines())
    offsets = {name: int(offset, 16) for offset, kind, name in symbols if kind in "tT"}
    base = ctypes.cast(ctypes.CDLL(path).PyInit_runtime, ctypes.c_void_p).value - offsets["PyInit_runtime"]
    return {name: base + offset for name, offset in offsets.items()}


def _redirect(address, method, driver):
    def call(*arguments):
        try:
            return method(*arguments) or 0
        except BaseException as error:  # ctypes would print it and go on
            return driver.explain(error)

    callback = ctypes.CFUNCTYPE(*[ctypes.c_uint64] * (1 + len(inspect.signature(method).parameters)))(call)
    _overwrite(
        address, b"\x48\xb8" + struct.pack("Q", ctypes.cast(callback, ctypes.c_void_p).value) + b"\xff\xe0"
    )  # jmp
    # This keeps the callback alive, and lets CuPy free its last objects when Python can no longer be called.
    atexit.register(lambda _=callback: _overwrite(address, _RETURN_SUCCESS))


def _overwrite(address, code):
    page = address - address % mmap.PAGESIZE
    access = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
    if ctypes.CDLL(None).mprotect(ctypes.c_void_p(page), ctypes.c_size_t(address + len(code) - page), access):
        raise OSError("this system does not let the virtual GPU redirect CuPy's calls")
    ctypes.memmove(address, code, len(code))
