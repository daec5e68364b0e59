"""Three implementations of one protocol. Each is imported only when it is asked for."""

from .._model.errors import BackendUnavailableError, UnsupportedInstanceError
from .protocol import Backend

NAMES = ("cuda", "native", "numpy")


def load(name: str) -> Backend:
    """Return the named backend, or raise BackendUnavailableError."""
    backend: Backend
    if name == "cuda":
        from .cuda import CudaBackend

        backend = CudaBackend()
    elif name == "native":
        from .native import NativeBackend

        backend = NativeBackend()
    else:
        from .numpy import NumpyBackend

        backend = NumpyBackend()
    backend.describe()
    return backend


def choose(name: str, *, directed: bool = False, gpu_pays: bool = False) -> Backend:
    """Resolve `auto` to the fastest backend that can do the job. A named backend never falls back."""
    if name == "cuda" and directed:
        raise UnsupportedInstanceError("the cuda backend has no kernel for directed instances: use native or numpy")
    if name != "auto":
        return load(name)
    for candidate in ("cuda", "native") if gpu_pays and not directed else ("native",):
        try:
            return load(candidate)
        except BackendUnavailableError:
            continue
    return load("numpy")
