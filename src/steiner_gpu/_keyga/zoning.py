"""Cuts a large network into zones, each with its own genes free and the rest contracted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._graph.contraction import contract
from .._graph.graph import EdgeIds, Graph, Mask
from .._heuristics.paths import OutOfTime
from .._model.clock import Clock


class Zone(NamedTuple):
    graph: Graph
    gene_ids: EdgeIds  # the network's vertex behind each gene
    keys: Mask  # on the zone's vertices


def cut(network: Graph, keys: Mask, cells: EdgeIds, clock: Clock) -> Iterator[Zone]:
    """Yield a zone for each value in `cells`, which has one for each gene. Halving keeps the work near linear."""
    return _halve(Zone(network, np.arange(network.genes), keys), np.unique(cells, return_inverse=True)[1], clock)


def _halve(zone: Zone, cells: EdgeIds, clock: Clock) -> Iterator[Zone]:
    low, high = int(cells.min()), int(cells.max())
    if low == high:
        yield zone
        return
    if clock.expired():
        raise OutOfTime
    first_half = cells <= (low + high) // 2
    for side in (first_half, ~first_half):
        remainder = contract(zone.graph, np.pad(side, (0, len(zone.keys) - len(side))), zone.keys)
        keys = remainder.graph.always_set
        keys[: remainder.graph.genes] = zone.keys[remainder.gene_ids]
        yield from _halve(Zone(remainder.graph, zone.gene_ids[remainder.gene_ids], keys), cells[side], clock)
