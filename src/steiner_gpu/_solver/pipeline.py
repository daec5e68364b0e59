"""Instance, variant, problem, search, verified result."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

from .. import _backends, _heuristics
from .._backends.device_arrays import to_host
from .._backends.protocol import Backend
from .._graph.problem import PriceFunction, prepare
from .._memetic.networks import native
from .._model.clock import Clock
from .._model.errors import warn
from .._model.instance import Instance
from .._model.options import GA_SETTINGS_OF, Options
from .._model.result import Result
from .._variants.forest import with_bridges, without_bridges
from .methods import DEFAULT_SECONDS, choose_method, repays_gpu, run_method
from .results import make_result


def searched_instance(instance: Instance, metric: str | None) -> Instance:
    if metric is None:
        return instance
    from .._variants.rectilinear import hanan_grid

    return hanan_grid(instance)


def _priced_on(backend: Backend, price: PriceFunction, masks: Any) -> Any:
    masks = backend.as_array(masks)
    return to_host(price(masks), "the vertex cost function's prices", masks)


def run(
    instance: Instance,
    options: Options,
    clock: Clock,
    *,
    metric: str | None = None,
    price: PriceFunction | None = None,
    disabled_stages: Collection[str] = (),
) -> Result:
    """`instance` comes from `searched_instance`. Stages are disabled only to measure what they are worth."""
    if options.disconnected == "forest":
        one_tree = replace(options, disconnected=None)
        result = run(
            with_bridges(instance), one_tree, clock, metric=metric, price=price, disabled_stages=disabled_stages
        )
        return without_bridges(instance, result)
    if not len(instance.terminal_indices):
        warn(f"{instance.name or 'the graph'} has no terminals, so the tree is empty")
    directed = instance.root_index is not None
    method = choose_method(options, instance, price is not None)
    # A cost function was written for one kind of array, so it gets device masks only when `cuda` is named.
    gpu_pays, started = not price and repays_gpu(method, options, instance), clock.elapsed
    backend = _backends.choose(options.backend, directed=directed, gpu_pays=gpu_pays)
    if backend.has_own_processor:
        clock.limit += clock.elapsed - started  # starting it and compiling could take a short limit whole
    if method == "memetic":
        native()
    problem = prepare(instance, partial(_priced_on, backend, price) if price else None)
    if not options.has_budget and method not in _heuristics.NAMES:
        clock.limit = clock.elapsed + DEFAULT_SECONDS
    clock.to_cost = problem.scale.cost
    outcome = run_method(method, problem.graph, problem.scale, backend, options, clock, disabled_stages)
    if unused := [name for name in options.ga_options_given if name not in GA_SETTINGS_OF.get(method, ())]:
        outcome.notes.append(f"{method} does not use these GA settings: {', '.join(unused).replace('_', '-')}")
    ran_on = "numpy" if method in _heuristics.NAMES else backend.name
    if ran_on == "cuda" and not outcome.evaluations:
        outcome.notes.append("no batch was evaluated, so the GPU was not used")
    result = make_result(problem, outcome, method, ran_on, options.seed, clock.elapsed)
    if metric:
        from .._variants.rectilinear import with_geometry

        result = with_geometry(instance, result)
    return replace(result, seconds=clock.elapsed)
