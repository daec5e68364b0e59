"""Turns a search's outcome into a result in the input's terms, and verifies it."""

from dataclasses import replace

import numpy as np

from .._graph.graph import EdgeIds, Outcome
from .._graph.problem import Problem
from .._graph.trees import weight_of
from .._graph.verify import check_tree
from .._model.result import Result

# Where float costs had to be rounded, a tree is optimal if no other can be cheaper by this share of its cost.
_FLOAT_TOLERANCE = 1e-10


def verified_edges(problem: Problem, tree: EdgeIds) -> EdgeIds:
    """Return the tree as the instance's own edges, checked against the instance."""
    edges = np.sort(problem.edge_ids[tree])
    check_tree(problem.instance, edges)
    return edges


def make_result(problem: Problem, outcome: Outcome, method: str, backend: str, seed: int, seconds: float) -> Result:
    instance, scale, outcome = problem.instance, problem.scale, _checked(problem, outcome)
    edges = verified_edges(problem, outcome.edges)
    cost = problem.cost_of(outcome.edges)
    bound, optimal = _bound(problem, outcome, cost)
    labels, tails, heads = instance.labels, instance.tails[edges].tolist(), instance.heads[edges].tolist()
    costs = instance.costs[edges].tolist()
    return Result(
        cost=cost,
        edges=[(labels[u], labels[v], edge_cost) for u, v, edge_cost in zip(tails, heads, costs, strict=True)],
        vertices=[labels[vertex] for vertex in sorted({*tails, *heads, *instance.terminal_indices.tolist()})],
        lower_bound=bound,
        optimal=optimal,
        method=method,
        backend=backend,
        seed=seed,
        generations=outcome.generations,
        evaluations=outcome.evaluations,
        seconds=seconds,
        last_improvement_seconds=min(outcome.history[-1].seconds, seconds) if outcome.history else seconds,
        stop_reason="precision" if outcome.stop_reason == "optimal" and not optimal else outcome.stop_reason,
        history=[(step.generation, scale.cost(step.weight)) for step in outcome.history],
        history_seconds=[step.seconds for step in outcome.history],
        notes=outcome.notes,
        reading=instance._account.to_dict(instance.root_index is not None),
        edge_indices=edges.tolist(),
    )


def _checked(problem: Problem, outcome: Outcome) -> Outcome:
    """A bound above the weight of a tree in hand is false, and proves nothing."""
    weights = [weight_of(problem.graph, outcome.edges), *(step.weight for step in outcome.history[-1:])]
    if outcome.lower_bound is None or outcome.lower_bound <= min(weights):
        return outcome
    note = false_bound_note(problem.scale.cost(outcome.lower_bound), problem.scale.cost(min(weights)))
    reason = "finished" if outcome.stop_reason == "optimal" else outcome.stop_reason
    return replace(outcome, lower_bound=None, stop_reason=reason, notes=[*outcome.notes, note])


def false_bound_note(bound: float, cost: float) -> str:
    """The tests replace this with a failure."""
    return (
        f"the search's lower bound, {bound}, is above the cost of its tree, {cost}, so no bound is given. "
        "The tree is verified, but this is a bug: please report it with the instance"
    )


def _bound(problem: Problem, outcome: Outcome, cost: float) -> tuple[float | None, bool]:
    if outcome.lower_bound is None:
        return None, False
    bound = problem.scale.cost_at_most(outcome.lower_bound)
    optimal = outcome.lower_bound == weight_of(problem.graph, outcome.edges)
    if optimal and not problem.scale.exact:
        # Rounding must also be too small to hide any one edge or vertex, however large the total is.
        costs = problem.costs
        hidden = problem.scale.cost(2 * len(outcome.edges) + 1)
        optimal = (
            cost - bound <= _FLOAT_TOLERANCE * cost
            and hidden < costs[costs > 0].astype(float).min(initial=np.inf) / 1000
        )
    if isinstance(cost, int):
        bound = int(bound)
    return (cost if optimal else bound), bool(optimal)
