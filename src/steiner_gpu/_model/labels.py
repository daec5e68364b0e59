"""From users' vertex labels to indices."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from itertools import chain, count
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .costs import Costs, checked_costs
from .errors import InputError, quote

Indices = NDArray[np.int32]


def plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label


def number_ends(tails: Sequence[Hashable], heads: Sequence[Hashable]) -> tuple[list[Hashable], Indices, Indices]:
    """Number labels by first appearance, which does not depend on how they hash."""
    seen: dict[Hashable, int] = {}
    ends = chain.from_iterable(zip(tails, heads, strict=True))
    try:
        first_places = np.fromiter(map(seen.setdefault, ends, count()), np.int64, 2 * len(tails))
    except TypeError as error:
        raise InputError(f"vertex labels must be hashable: {error}") from None
    numbers = (np.cumsum(first_places == np.arange(len(first_places)), dtype=np.int32) - 1)[first_places]
    return list(seen), numbers[0::2], numbers[1::2]


def lookup_in(labels: Sequence[Hashable]) -> Callable[[Any], int | None]:
    """Return a function that gives a label's index, or None."""
    index = None if isinstance(labels, range) else dict(zip(labels, count()))

    def lookup(label: Any) -> int | None:
        try:
            if index is not None:
                return index[label]
            return labels.index(int(label)) if isinstance(label, Integral | float) and label == int(label) else None
        except (KeyError, ValueError, TypeError, OverflowError):
            return None

    return lookup


def find_labels(labels: Sequence[Hashable], wanted: Sequence[Hashable], role: str) -> Indices:
    """Return the index of each wanted label, or raise an error that names the first unknown one by its role."""
    found = list(map(lookup_in(labels), map(plain, wanted)))
    if None in found:
        raise InputError(f"{role} {quote(plain(wanted[found.index(None)]))} is not a vertex of the graph")
    return np.array(found, np.int32)


def costs_by_vertex(labels: Sequence[Hashable], costs: Any) -> Costs:
    """Accept a mapping from label to cost, where a missing vertex is free, or one cost per vertex."""
    if hasattr(costs, "to_dict"):  # a pandas Series
        costs = costs.to_dict()
    if isinstance(costs, Mapping):
        keys = list(costs)
        given = checked_costs(list(costs.values()), lambda i: f"vertex {quote(keys[i])}")
        spread = np.zeros(len(labels), given.dtype)
        spread[find_labels(labels, keys, "the vertex with a cost")] = given
        return spread
    if isinstance(costs, str) or not hasattr(costs, "__len__") or len(costs) != len(labels):
        raise InputError(f"vertex_costs must be a mapping, or hold one cost for each of the {len(labels)} vertices")
    return checked_costs(costs, lambda i: f"vertex {quote(labels[i])}")
