"""kernels/core/selection.h, on arrays with a row per run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._graph.graph import Weights
from ..batch import RANK, ROULETTE, TOURNAMENT
from .random import Random, below

_POWERS_OF_TWO = 1 << np.arange(63)


def select_parents(selections: NDArray[Any], objective: Weights, rank_wheels: Weights, random: Random) -> Weights:
    """Return an individual's index for each draw."""
    chosen = np.empty(random.shape, np.int64)
    population = objective.shape[1]
    for selection in set(selections.tolist()):
        runs = selections == selection
        values, draws = objective[runs], random[runs]
        if selection == TOURNAMENT:
            a, b = below(draws, population), below(draws >> 32, population)
            chosen[runs] = np.where(np.take_along_axis(values, b, 1) < np.take_along_axis(values, a, 1), b, a)
        elif selection == ROULETTE:
            chosen[runs] = _roulette(values, draws)
        else:
            wheel = rank_wheels[int(selection == RANK)]
            places = np.searchsorted(wheel, (draws % np.uint64(wheel[-1])).astype(np.int64), side="right")
            chosen[runs] = np.take_along_axis(np.argsort(values, axis=1, kind="stable"), places, 1)
    return chosen


def _roulette(objective: Weights, random: Random) -> Weights:
    fitness = objective.max(axis=1, keepdims=True) - objective
    bit_lengths = np.searchsorted(_POWERS_OF_TWO, fitness.max(axis=1, keepdims=True), side="right")
    fitness >>= np.maximum(bit_lengths - 32, 0)
    # All runs' wheels are laid end to end, so that one search serves them.
    wheels = np.cumsum(fitness).reshape(fitness.shape)
    starts = wheels[:, :1] - fitness[:, :1]
    totals = wheels[:, -1:] - starts
    balls = starts + (random % np.maximum(totals, 1).astype(np.uint64)).astype(np.int64)
    population = objective.shape[1]
    return np.where(
        totals, np.searchsorted(wheels.ravel(), balls, side="right") % population, below(random, population)
    )
