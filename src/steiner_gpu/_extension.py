"""The compiled module, which an install without a C++ compiler lacks."""

from types import ModuleType

native: ModuleType | None
MISSING = "the native extension is not installed: install a C++17 compiler (g++ or clang++), then reinstall steiner-gpu"

try:
    from . import _native

    native = _native
except ImportError:
    native = None
