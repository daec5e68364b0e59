"""`sg.pcst_fast` beside the `pcst_fast` package with strong pruning, on graphs like those of graph retrieval.

Given STP files, `solve` gets ten times the package's time on each, and at least 20 ms.
"""

import argparse
import time
from pathlib import Path

import numpy as np
import pcst_fast

import steiner_gpu as sg

VERTICES, EDGES, PRIZES = 1400, 4200, 15


def make_case(shape: str, costs: str, seed: int):
    random = np.random.default_rng(seed)
    later = np.arange(1, VERTICES)
    if shape == "grid":
        cells = np.arange(VERTICES).reshape(35, 40)
        ends = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    else:
        skew, extra = (4 if shape == "hubs" else 1), EDGES - len(later)
        earlier = np.append(later, np.full(extra, VERTICES)) * random.random(EDGES) ** skew
        ends = np.append(later, random.integers(VERTICES, size=extra)), earlier.astype(int)
    edges, prizes = np.column_stack(ends), np.zeros(VERTICES)
    prizes[random.choice(VERTICES, PRIZES, replace=False)] = np.arange(PRIZES, 0, -1)
    return edges, prizes, np.full(len(edges), 0.5) if costs == "equal" else random.uniform(0.1, 2, len(edges))


def measure(function, edges, prizes, costs, trees: int) -> tuple[float, float]:
    """Return the objective and the seconds."""
    started = time.perf_counter()
    vertices, chosen = function(edges, prizes, costs, -1, trees, "strong", 0)
    seconds = time.perf_counter() - started
    return costs[chosen].sum() + prizes.sum() - prizes[vertices].sum(), seconds


def compare_on_files(paths: list[Path], seed: int) -> None:
    print("| Instance | Its ms | Its cost | Our ms | Our cost |\n|---|---|---|---|---|")
    for path in paths:
        instance = sg.read(path)
        edges, root = (
            np.column_stack([instance.tails, instance.heads]).astype(np.int64),
            [*instance.terminal_indices, -1][0],
        )
        # The package takes no negative prize. Adding the same to every prize and cost keeps the order of trees.
        shift = max(-instance.prizes.min(), 0.0)
        started = time.perf_counter()
        vertices, chosen = pcst_fast.pcst_fast(
            edges, instance.prizes + shift, instance.costs + shift, root, 1, "strong", 0
        )
        seconds = time.perf_counter() - started
        cost = instance.costs[chosen].sum() + instance.prizes.clip(min=0).sum() - instance.prizes[vertices].sum()
        result = sg.solve(instance, time_limit=max(10 * seconds, 0.02), threads=1, seed=seed)
        print(f"| {path.stem} | {seconds * 1e3:.1f} | {cost:.10g} | {result.seconds * 1e3:.1f} | {result.cost:.10g} |")


def compare_on_made_graphs(count: int, trees: int) -> None:
    print("| Graph | Costs | Better | Worse | Its objective over ours | Its ms | Our ms | Times its time |")
    print("|---|---|---|---|---|---|---|---|")
    for shape in ("random", "hubs", "grid"):
        for costs in ("equal", "random"):
            cases = [(*make_case(shape, costs, seed), trees) for seed in range(count)]
            rows = [(*measure(pcst_fast.pcst_fast, *case), *measure(sg.pcst_fast, *case)) for case in cases]
            theirs, their_time, ours, our_time = np.array(rows).T
            print(
                f"| {shape} | {costs} | {(ours < theirs - 1e-9).sum()} | {(ours > theirs + 1e-9).sum()} "
                f"| {np.mean(theirs / ours) - 1:.1%} | {their_time.mean() * 1e3:.1f} | {our_time.mean() * 1e3:.1f} "
                f"| {our_time.sum() / their_time.sum():.1f} |"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--trees", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    flags = parser.parse_args()
    if flags.files:
        compare_on_files(flags.files, flags.seed)
    else:
        compare_on_made_graphs(flags.cases, flags.trees)


if __name__ == "__main__":
    main()
