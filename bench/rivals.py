"""What a user would write instead of the evaluator. Each maps masks, with terminals set, to costs and components."""

import ctypes
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

import steiner_gpu as sg

Evaluate = Callable[[np.ndarray], tuple]


def simple_edges(instance: sg.Instance) -> list[tuple[int, int, float]]:
    """The cheapest edge of each pair, cheapest first."""
    cheapest: dict[tuple[int, int], float] = {}
    for cost, u, v in sorted(
        zip(instance.costs.tolist(), instance.tails.tolist(), instance.heads.tolist(), strict=True)
    ):
        if u != v:
            cheapest.setdefault((min(u, v), max(u, v)), cost)
    return [(u, v, cost) for (u, v), cost in cheapest.items()]


def networkx_graph(instance: sg.Instance) -> Any:
    import networkx as nx

    graph = nx.empty_graph(len(instance.labels))
    graph.add_weighted_edges_from(simple_edges(instance))
    return graph


def rustworkx_graph(instance: sg.Instance) -> Any:
    import rustworkx as rx

    graph = rx.PyGraph()
    graph.add_nodes_from(range(len(instance.labels)))
    graph.add_edges_from(simple_edges(instance))
    return graph


@cache
def _compiled_kruskal() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("scalar_kruskal.cpp"), f"{folder}/kruskal.so"
        subprocess.run(["c++", "-O3", "-march=native", "-shared", "-fPIC", source, "-o", library], check=True)
        return ctypes.CDLL(library)


def scalar_kruskal(instance: sg.Instance) -> Evaluate:
    tails, heads, costs = zip(*simple_edges(instance), strict=True)
    unit = 1 if instance.costs.dtype.kind == "i" else 2**60 / sum(costs)  # integer sums are faster
    edges = np.array(tails, np.int32), np.array(heads, np.int32), (np.array(costs) * unit).astype(np.int64)
    kernel = _compiled_kruskal().evaluate

    def evaluate(masks: np.ndarray) -> tuple:
        totals, components = np.empty(len(masks), np.int64), np.empty(len(masks), np.int32)
        pointers = [ctypes.c_void_p(array.ctypes.data) for array in (*edges, masks, totals, components)]
        kernel(ctypes.c_longlong(len(masks)), masks.shape[1], len(tails), *pointers)
        return totals / unit, components

    return evaluate


def scipy_loop(instance: sg.Instance) -> Evaluate:
    tails, heads, costs = zip(*simple_edges(instance), strict=True)
    matrix = csr_array((np.add(costs, 1.0), (tails, heads)), (len(instance.labels),) * 2)  # SciPy drops zero costs

    def one(kept: np.ndarray) -> tuple:
        forest = minimum_spanning_tree(matrix[kept][:, kept])
        return forest.sum() - forest.nnz, len(kept) - forest.nnz

    return _each(one)


def networkx_loop(instance: sg.Instance) -> Evaluate:
    import networkx as nx

    graph = networkx_graph(instance)

    def one(kept: np.ndarray) -> tuple:
        costs = [data["weight"] for *_, data in nx.minimum_spanning_edges(graph.subgraph(kept.tolist()))]
        return sum(costs), len(kept) - len(costs)

    return _each(one)


def rustworkx_loop(instance: sg.Instance) -> Evaluate:
    import rustworkx as rx

    graph = rustworkx_graph(instance)

    def one(kept: np.ndarray) -> tuple:
        costs = [cost for *_, cost in rx.minimum_spanning_edges(graph.subgraph(kept.tolist()), float)]
        return sum(costs), len(kept) - len(costs)

    return _each(one)


def _each(one: Callable[[np.ndarray], tuple]) -> Evaluate:
    return lambda masks: tuple(zip(*(one(np.flatnonzero(mask)) for mask in masks), strict=True))


def available() -> dict[str, Callable[[sg.Instance], Evaluate]]:
    rivals = {"C++ Kruskal": scalar_kruskal} if shutil.which("c++") else {}
    rivals["SciPy loop"] = scipy_loop
    for name, rival in (("rustworkx", rustworkx_loop), ("NetworkX", networkx_loop)):
        if find_spec(name.lower()):
            rivals[f"{name} loop"] = rival
    return rivals
