"""Drives the C++ search a generation at a time: stopping rules, history, and the batch stage."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any

from .._backends.protocol import Backend
from .._graph.graph import Graph, Improvement, Outcome
from .._graph.trees import tree_on, trim, vertices_of, weight_of
from .._model.clock import Clock
from .._variants.arcs import as_arcs
from .networks import native, to_network

# As in kernels/search/memetic/schedule.h.
STAGES = ("bound", "windows", "construct", "recombine", "mutate", "anneal", "cover", "prove", "batch", "reduce")
# Tasks per generation when the result must not depend on the number of threads.
REPEATABLE_WIDTH = 8
# With no tree there is nothing to return, so the first one may run this far past the time limit.
_GRACE_SECONDS = 0.2


@dataclass(frozen=True)
class Plan:
    seed: int
    threads: int
    width: int
    generations: int | None = None
    stall: int | None = None
    target: int | None = None
    disabled: Collection[str] = ()


def search(graph: Graph, backend: Backend, plan: Plan, clock: Clock) -> Outcome:
    if not graph.is_plain:
        return _search_arcs(graph, plan, clock)
    disabled = sum(1 << STAGES.index(stage) for stage in set(plan.disabled))
    searcher = native().Search(to_network(graph), plan.seed, plan.width, plan.threads, disabled)
    evaluations = 0

    def between_generations(generation: int) -> None:
        nonlocal evaluations
        if searcher.batch_is_due() and not clock.expired():
            from .batch_stage import run_batch_stage

            evaluations += run_batch_stage(searcher, backend, plan.threads, (plan.seed + generation) % 2**63, clock)

    outcome = _drive(searcher, graph, graph, plan, clock, between_generations)
    outcome.evaluations = evaluations
    return outcome


def _search_arcs(graph: Graph, plan: Plan, clock: Clock) -> Outcome:
    arcs = as_arcs(graph)
    searcher = native().RootedSearch(to_network(arcs), arcs.root, plan.seed, plan.width, plan.threads)
    return _drive(searcher, graph, arcs, plan, clock, lambda _: None)


def _drive(
    searcher: Any, graph: Graph, searched: Graph, plan: Plan, clock: Clock, between_generations: Callable[[int], None]
) -> Outcome:
    history: list[Improvement] = []
    generation = 0
    searcher.step(clock.remaining + _GRACE_SECONDS, lambda: clock.expired(_GRACE_SECONDS))
    if searcher.best_weight() < 0:
        tree = trim(graph)
        history.append(Improvement(0, weight_of(graph, tree), clock.elapsed))
        return Outcome(tree, clock.reason, history, 0, notes=["the search had no tree yet, so this is Trim's"])
    while True:
        weight = searcher.best_weight()
        if not history or weight < history[-1].weight:
            history.append(Improvement(generation, weight, clock.elapsed))
        clock.report(generation, weight)
        if reason := _stop_reason(plan, generation, history[-1], searcher.lower_bound(), clock):
            tree = tree_on(graph, vertices_of(searched, searcher.best_edges()))
            return Outcome(tree, reason, history, searcher.lower_bound(), generation)
        generation += 1
        searcher.step(clock.remaining, clock.expired)
        between_generations(generation)


def _stop_reason(plan: Plan, generation: int, best: Improvement, bound: int, clock: Clock) -> str | None:
    if bound >= best.weight:
        return "optimal"
    if plan.target is not None and best.weight <= plan.target:
        return "target"
    if clock.expired():
        return clock.reason
    if plan.generations is not None and generation >= plan.generations:
        return "generations"
    return "stall" if plan.stall is not None and generation - best.generation >= plan.stall else None
