"""Tells that a machine has no NVIDIA driver without the cost of importing CuPy."""

import ctypes
import sys
from importlib.util import find_spec

from ..._model.errors import BackendUnavailableError

INSTALL_CUPY = 'run pip install ".[cuda13]" in the steiner-gpu checkout (".[cuda12]" for a CUDA 12 driver)'
INSTALL_DRIVER = "it needs an NVIDIA GPU and its driver (nvidia-smi should list the GPU)"


def unavailable(reason: str) -> BackendUnavailableError:
    return BackendUnavailableError(f"the cuda backend is unavailable: {reason}")


def require_driver() -> None:
    if sys.modules.get("cupy"):
        return  # nothing left to save, and CuPy knows best
    missing = []
    try:
        ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        missing.append(f"no NVIDIA driver was found: {INSTALL_DRIVER}")
    if find_spec("cupy") is None:
        missing.append(f"CuPy is not installed: {INSTALL_CUPY}")
    if missing:
        raise unavailable("; and ".join(missing))
