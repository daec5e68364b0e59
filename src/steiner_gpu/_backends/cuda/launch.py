"""The only place where kernels are launched. It checks their arguments, which CuPy does not do."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .source import Value, signatures, struct


@dataclass(frozen=True)
class Launch:
    """A kernel call whose arguments were checked once, so that repeating it costs little and allocates nothing."""

    kernel: Any
    blocks: int
    threads: int
    shared_bytes: int
    arguments: tuple[Any, ...]
    arrays: Mapping[str, Any]  # kept alive, since a struct holds only their addresses

    def __call__(self, *last_arguments: Any) -> None:
        if self.blocks:  # CuPy would turn an empty grid into one block
            arguments = self.arguments + last_arguments
            self.kernel((self.blocks,), (self.threads,), arguments, shared_mem=self.shared_bytes)


@dataclass(frozen=True)
class WithStrides:
    """A device array that need not be contiguous, since the kernel is given its strides."""

    array: Any


def matched(kernel: str, given: Mapping[str, Any]) -> tuple[Any, ...]:
    """Match arguments by name to the kernel's parameters and to the fields of its structs.

    Others are ignored. None is a null pointer, and a last parameter given as `...` is passed at each call.
    """
    return tuple(_converted(value, given) for value in signatures()[kernel] if given.get(value.name) is not ...)


def _converted(value: Value, given: Mapping[str, Any]) -> Any:
    if not value.is_pointer and (layout := struct(value.kind)):
        return np.array([tuple(_converted(field, given) for field in layout[0])], layout[1])
    argument = given[value.name]
    if not value.is_pointer:
        return np.dtype(value.kind).type(argument)
    if argument is None:
        return np.uint64(0)
    array = argument.array if isinstance(argument, WithStrides) else argument
    if (
        isinstance(array, np.ndarray)
        or array.dtype != value.kind
        or (array is argument and not array.flags.c_contiguous)
    ):
        raise TypeError(f"{value.name} must be a contiguous device array of {value.kind}")
    return np.uint64(array.data.ptr)
