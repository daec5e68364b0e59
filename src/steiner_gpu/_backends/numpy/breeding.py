"""kernels/core/breeding.h, on arrays of shape (runs, population, words)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._graph.graph import Weights
from ..batch import UNIFORM, Batch, Genomes
from .random import CUT, Random, below, draw, high_half, word_purpose

_LOW_BITS = np.array([(1 << bits) - 1 for bits in range(65)], np.uint64)


def _genes_below(end: Any, words: NDArray[Any]) -> Genomes:
    mask: Genomes = _LOW_BITS[np.clip(end - words * 64, 0, 64)]
    return mask


def make_founders(batch: Batch, runs: NDArray[Any], keys: Random, genes: int) -> Genomes:
    words, individuals = np.arange(-(-genes // 64)), np.arange(batch.population)
    founders = draw(keys[:, None, None], individuals[:, None], word_purpose(words, 0)) & _genes_below(genes, words)
    rows, columns = np.nonzero(individuals < runs["starters"][:, None])
    founders[rows, columns] = batch.starters[runs["first_starter"][rows] + columns]
    return founders


def cross(runs: NDArray[Any], keys: Random, genes: int, mothers: Genomes, fathers: Genomes) -> Genomes:
    _, population, word_count = mothers.shape
    words, pairs = np.arange(word_count), np.arange((population + 1) // 2)
    random = draw(keys[:, None], pairs, CUT)
    crosses = high_half(random) < runs["crossover_threshold"][:, None]
    maternal = _genes_below(np.where(crosses, 1 + below(random, max(genes - 1, 0)), genes)[..., None], words)
    uniform = crosses & (runs["crossover"] == UNIFORM)[:, None]
    if uniform.any():
        coins = draw(keys[:, None, None], pairs[:, None], word_purpose(words, 0))
        maternal = np.where(uniform[..., None], coins, maternal)
    maternal = maternal.repeat(2, axis=1)[:, :population]
    return mothers & maternal | fathers & ~maternal


def mutate(children: Genomes, tables: Weights, table_of_run: NDArray[Any], keys: Random, genes: int) -> None:
    """Each round makes the next flip of every word that has one left."""
    cells = np.arange(children.size)
    runs, individuals, words = (axis.ravel() for axis in np.indices(children.shape))
    position = np.zeros(children.size, np.int64)
    # The tables fall, so negated and laid end to end they rise, and one search serves them all.
    ladder = ((np.arange(len(tables))[:, None] << 34) - tables).ravel()
    step = 0
    while len(cells):
        step += 1
        table = table_of_run[runs]
        random = high_half(draw(keys[runs], individuals, word_purpose(words, step)))
        position = position + np.searchsorted(ladder, (table << 34) - random) - table * 64
        flips = np.flatnonzero(position < np.minimum(genes - words * 64, 64))
        cells, runs, individuals, words, position = (a[flips] for a in (cells, runs, individuals, words, position))
        children.reshape(-1)[cells] ^= np.uint64(1) << position.astype(np.uint64)
        position += 1
