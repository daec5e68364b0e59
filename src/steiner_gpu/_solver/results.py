"""Turns a search's outcome into a result in the input's terms, and verifies it."""

from dataclasses import replace

import numpy as np

from .._graph.graph import EdgeIds, Outcome
from .._graph.problem import Problem
from .._graph.solution import check_tree, tree_cost, tree_profit
from .._graph.trees import weight_of
from .._model.costs import exact_sum
from .._model.result import Result
from .._variants import Posed

# Where float costs had to be rounded, a tree is optimal if no other can be cheaper by this share of its cost.
_FLOAT_TOLERANCE = 1e-10


def verified_edges(problem: Problem, edges: EdgeIds) -> EdgeIds:
    """Return a tree as the instance's own edges, checked against the instance."""
    check_tree(problem.instance, tree := problem.lift(edges))
    return tree.edges


def make_result(
    posed: Posed, problem: Problem, outcome: Outcome, method: str, backend: str, seed: int, seconds: float
) -> Result:
    instance, scale, outcome = posed.given, problem.scale, _checked(problem, outcome)
    posed.check(tree := posed.lift(problem.lift(outcome.edges)))
    price = problem.price_of(tree.vertices)
    cost, edges = tree_cost(instance, tree, price), tree.edges
    bound, optimal = _bound(problem, outcome, cost, posed.surplus)
    labels, tails, heads = instance.labels, instance.tails[edges].tolist(), instance.heads[edges].tolist()
    costs = instance.costs[edges].tolist()
    return Result(
        cost=cost,
        edges=[(labels[u], labels[v], edge_cost) for u, v, edge_cost in zip(tails, heads, costs, strict=True)],
        vertices=[labels[vertex] for vertex in tree.vertices.tolist()],
        edge_cost=None if instance.prizes is None else exact_sum(instance.costs[edges]),
        profit=None if instance.prizes is None else tree_profit(instance, tree, price),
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
        history=[(step.generation, scale.cost(step.weight) - posed.surplus) for step in outcome.history],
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


def _bound(problem: Problem, outcome: Outcome, cost: float, surplus: float) -> tuple[float | None, bool]:
    if outcome.lower_bound is None:
        return None, False
    bound = max(problem.scale.cost_at_most(outcome.lower_bound) - surplus, 0)  # no tree costs less than nothing
    optimal = outcome.lower_bound == weight_of(problem.graph, outcome.edges)
    if optimal and not problem.scale.exact:
        # Rounding must also be too small to hide any one edge or vertex, however large the total is.
        costs = problem.costs
        hidden = problem.scale.cost(2 * len(outcome.edges) + 1 + (problem.graph.genes if problem.graph.offered else 0))
        optimal = (
            cost - bound <= _FLOAT_TOLERANCE * (cost + surplus)
            and hidden < costs[costs > 0].astype(float).min(initial=np.inf) / 1000
        )
    if isinstance(cost, int):
        bound = int(bound)
    return (cost if optimal else bound), bool(optimal)
