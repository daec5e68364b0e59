"""Whether limits hold on awkward graphs: each method's time and memory at a limit of one second, at two sizes."""

import argparse
import multiprocessing
import resource
import time
from itertools import product
from typing import NamedTuple

import numpy as np
from measuring import hardware, table

import steiner_gpu as sg

METHODS = ("memetic", "ga", "key-ga", "trim", "sdh", "sph", "adh")
VARIANTS = ("undirected", "directed", "vertex costs", "prizes")
MOST_SECONDS, MOST_GROWTH = 2, 15


def star(vertices: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(vertices - 1, int), np.arange(1, vertices)


def path(vertices: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    return np.arange(vertices - 1), np.arange(1, vertices)


def broom(vertices: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    return np.minimum(np.arange(vertices - 1), vertices // 2), np.arange(1, vertices)


def power_law(vertices: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex attaches to two ends of earlier edges, as in Barabási and Albert's model."""
    ends = [0, 1]
    for vertex, draws in enumerate(random.random((vertices - 2, 2)).tolist(), 2):
        ends += [end for draw in draws for end in (ends[int(draw * len(ends))], vertex)]
    return np.array(ends[0::2]), np.array(ends[1::2])


SHAPES = {shape.__name__: shape for shape in (star, path, broom, power_law)}


class Case(NamedTuple):
    shape: str
    variant: str
    terminals: str
    method: str
    backend: str


def instance_of(case: Case, vertices: int) -> sg.Instance:
    """The last edges are dear, which makes a broom's bristles share the whole of its handle."""
    random = np.random.default_rng(vertices)
    tails, heads = SHAPES[case.shape](vertices, random)
    if case.variant == "directed":
        tails, heads = np.append(tails, heads), np.append(heads, tails)
    costs = random.random(len(tails)) + 0.01
    terminals = np.arange(0, vertices, 2) if case.terminals == "half" else np.linspace(0, vertices - 1, 20).astype(int)
    if case.shape == "broom":
        costs[np.maximum(tails, heads) > vertices // 2] += vertices
        terminals = np.append(0, terminals // 2 + vertices // 2 + 1).clip(max=vertices - 1)
    if case.variant == "prizes":
        prizes = np.zeros(vertices)
        prizes[terminals] = 6 * costs.mean() * random.random(len(terminals))
        return sg.Instance(range(vertices), tails, heads, costs, terminals[:0], prizes=prizes)
    root = 0 if case.variant == "directed" else None
    tolls = random.random(vertices) if case.variant == "vertex costs" else None
    return sg.Instance(range(vertices), tails, heads, costs, terminals, root_index=root, vertex_costs=tolls)


def measure(case: Case, vertices: int) -> tuple[float, float] | None:
    """Return the seconds and the process's peak in MB, or None if the method refuses the instance."""
    instance, started = instance_of(case, vertices), time.perf_counter()
    try:
        sg.solve(instance, method=case.method, backend=case.backend, time_limit=1, threads=1)
    except sg.InputError:
        return None
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--backend", default="auto")
    parser.add_argument("--methods", default=",".join(METHODS))
    arguments = parser.parse_args()
    rows, misses = [], []
    with multiprocessing.get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        for method in arguments.methods.split(","):
            cases = [Case(*kind, method, arguments.backend) for kind in product(SHAPES, VARIANTS, ("20", "half"))]
            found = {case: [pool.apply(measure, (case, size)) for size in (10_000, 100_000)] for case in cases}
            found = {case: pair for case, pair in found.items() if None not in pair}
            seconds = {case: max(small[0], large[0]) for case, (small, large) in found.items()}
            growth = {case: large[1] / small[1] for case, (small, large) in found.items()}
            slowest, peak = max(seconds, key=seconds.get), max(large[1] for _, large in found.values())
            where = f"{slowest.shape}, {slowest.variant}, {slowest.terminals} terminals"
            rows.append(
                [method, len(found), f"{seconds[slowest]:.2f}", where, f"{peak:.0f}", f"{max(growth.values()):.1f}x"]
            )
            misses += [
                (case, found[case]) for case in found if seconds[case] > MOST_SECONDS or growth[case] > MOST_GROWTH
            ]
    print(f"{hardware()}\n")
    print(table(["Method", "Graphs taken", "Most seconds", "On", "Peak MB", "Most memory for 10x the size"], rows))
    print(
        "\n".join(f"Over the limit: {case}: {figures}" for case, figures in misses)
        or "Every case is within the limits."
    )


if __name__ == "__main__":
    main()
