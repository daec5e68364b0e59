"""The stage that runs on the user's backend: the batched GA, started from the elite, on the elite's vertices."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._backends.batch import pack
from .._backends.protocol import Backend
from .._ga import search as ga
from .._ga.settings import tuned_settings
from .._graph.trees import vertices_of
from .._model.clock import Clock
from .networks import part_of

if TYPE_CHECKING:
    from .._native import Search

_GENERATIONS = 24
_POPULATION = 64
# Individuals times edges in one generation.
_BATCH_EDGES = 1 << 19


def run_batch_stage(search: "Search", backend: Backend, threads: int, seed: int, clock: Clock) -> int:
    """Hand the search the best tree found, and return how many individuals were evaluated."""
    network = count, _, tails, heads, _ = search.kernel()
    elite = search.elite()
    members = np.zeros((len(elite), count), bool)
    for member, edges in zip(members, elite, strict=True):
        member[tails[edges]] = member[heads[edges]] = True
    part = part_of(network, members.max(axis=0))
    graph = part.graph
    settings = replace(
        tuned_settings(graph),
        population=_POPULATION,
        replacement="best-for-worst",
        generations=_GENERATIONS,
    )
    starters = pack(members[:, part.vertex_ids[: graph.genes]])[np.arange(_POPULATION) % len(members)]
    runs = min(64, max(1, _BATCH_EDGES // (_POPULATION * graph.edges)))
    outcome = ga.search(backend.bind(graph, threads), graph, settings, runs, seed, clock.silent(), starters)
    vertices = part.vertex_ids[vertices_of(graph, outcome.edges)].astype(np.int32)
    # Work is counted as the native evaluator would spend it, so that every backend runs the same search.
    work = outcome.evaluations * (graph.edges + graph.vertices) // 6 + 200_000
    search.finish_batch(vertices, work, clock.remaining, clock.expired)
    return outcome.evaluations
