"""The whole GA, threads, growth, memory, start-up, reading and sweeps, each as a ratio or a peak. For Linux."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import graphs
import numpy as np
import rivals
from measuring import best_times, hardware, table
from run import random_masks

import steiner_gpu as sg

COMMAND = [sys.executable, "-m", "steiner_gpu"]
Rows = Iterator[tuple[str, str]]


def run(*command: object) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parent
    ).stdout


def peak_megabytes(statements: str) -> tuple[float, str]:
    """Return a fresh process's peak resident memory, and what else it printed."""
    report = "print([line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0])"
    *printed, peak = run(
        sys.executable, "-c", f"import graphs, numpy as np, steiner_gpu as sg\n{statements}\n{report}"
    ).splitlines()
    return int(peak) / 1024, "".join(printed)


def throughput(path: Path) -> Rows:
    instance = sg.read(path)
    masks, kruskal = random_masks(instance, 200_000, 0.5), rivals.scalar_kruskal(instance)

    def ga(**options: object) -> object:
        return lambda: sg.solve(
            instance, backend="native", preset="paper", **{"runs": 1024, "generations": 1000} | options
        )

    one, two, scalar = best_times(ga(threads=1), ga(threads=2), lambda: kruskal(masks))
    rate = 1024 * 10 * 1001 / one
    yield (
        "GA, 1,024 runs of 10, one thread",
        f"{rate / 1e6:.1f} million children a second, {rate * scalar / len(masks):.1f}x what scalar Kruskal evaluates",
    )
    yield "The same, two threads against one", f"{one / two:.2f}x"
    for graph in (instance, graphs.random_graph(2500, 5000)):
        masks = random_masks(graph, 10**8 // len(graph.labels), 0.5)
        one, two = best_times(*(partial(sg.Evaluator(graph, "native", count).evaluate, masks) for count in (1, 2)))
        yield f"Evaluator on {graph.name}, two threads against one", f"{one / two:.2f}x"
    small, large = best_times(*(ga(runs=1, population=size, generations=20, threads=1) for size in (10_000, 100_000)))
    yield "GA, population 10,000 to 100,000", f"{large / small:.1f}x the time"


def growth(path: Path) -> Rows:
    def cost(graph: str, count: int) -> tuple[float, float]:
        peak, printed = peak_megabytes(
            f"from measuring import best_times\ninstance = {graph}\n"
            f"masks = np.random.default_rng(0).integers(0, 2, ({count}, len(instance.labels)), bool)\n"
            "evaluator = sg.Evaluator(instance, 'native', 1)\n"
            "print(best_times(lambda: evaluator.evaluate(masks))[0])"
        )
        return float(printed), peak

    given = f"sg.read({str(path)!r})"
    for name, small, large in (
        ("Evaluator, 100,000 to a million individuals", (given, 10**5), (given, 10**6)),
        (
            "Random graphs, 5,000 to 50,000 edges",
            ("graphs.random_graph(2500, 5000)", 1024),
            ("graphs.random_graph(25000, 50000)", 1024),
        ),
        (
            "2,500 vertices, 6,250 to 62,500 edges",
            ("graphs.random_graph(2500, 6250)", 1024),
            ("graphs.random_graph(2500, 62500)", 1024),
        ),
        (
            "Random graphs, 50,000 to 500,000 edges",
            ("graphs.random_graph(25000, 50000)", 256),
            ("graphs.random_graph(250000, 500000)", 256),
        ),
        (
            "Random graphs, 500,000 to 5 million edges, where labels widen",
            ("graphs.random_graph(250000, 500000)", 64),
            ("graphs.random_graph(2500000, 5000000)", 64),
        ),
        ("Grids, 20,000 to 200,000 edges", ("graphs.grid(100)", 256), ("graphs.grid(316)", 256)),
        ("Grids, 200,000 to 2 million edges", ("graphs.grid(316)", 256), ("graphs.grid(1000)", 256)),
    ):
        (time, memory), (more_time, more_memory) = cost(*small), cost(*large)
        yield (
            f"{name} ({large[1]:,} individuals)",
            f"{more_time / time:.1f}x the time, {more_memory / memory:.1f}x the memory, peak {more_memory:,.0f} MB",
        )
    for name, graph, size in (
        ("a million individuals", given, 10**6),
        ("256 on a million-vertex grid", "graphs.grid(1000)", 256),
    ):
        peak, _ = peak_megabytes(f"sg.solve({graph}, backend='native', population={size}, generations=2)")
        yield f"GA, {name}", f"peak {peak:,.0f} MB"


def commands(path: Path, folder: str) -> Rows:
    numpy, ours = best_times(
        lambda: run(sys.executable, "-c", "import numpy"),
        lambda: run(*COMMAND, "solve", path, "--generations", 1),
        rounds=15,
    )
    yield "`solve --generations 1`, whole process", f"{ours:.2f} s; importing NumPy takes {numpy:.2f} s"
    batch = ["--method", "ga", "--backend", "native", "--population", 10, "--runs", 1000, "--generations", 2000]
    solve, sweep = best_times(
        lambda: run(*COMMAND, "solve", path, *batch),
        lambda: run(*COMMAND, "sweep", path, *batch, "--out", f"{folder}/{os.urandom(4).hex()}.db"),
    )
    yield "`sweep` against `solve`, 1,000 runs of 10 for 2,000 generations", f"{sweep / solve:.2f}x ({sweep:.2f} s)"


def large_files(folder: str) -> Rows:
    grid = graphs.grid(1000)
    graphs.write_stp(grid, f"{folder}/grid.stp")
    rows = np.column_stack([grid.tails, grid.heads, grid.costs]).tolist()
    Path(folder, "grid.csv").write_text("from,to,cost\n" + "".join(f"n{u},n{v},{cost}.5\n" for u, v, cost in rows))
    Path(folder, "grid.txt").write_text(
        f"1000000 {len(rows)}\n" + "".join(f"{u + 1} {v + 1} {cost}\n" for u, v, cost in rows) + "1\n1\n"
    )
    Path(folder, "grid.ssv").write_text("Title\n\n" + "".join(f"n{u}; n{v}; {cost},5\n" for u, v, cost in rows))
    del rows
    for name, file, options in (
        ("STP", "stp", {}),
        ("OR-Library", "txt", {}),
        ("CSV with text labels", "csv", {"terminals": "n0"}),
        ("the same with a title, semicolons, spaces and decimal commas", "ssv", {"terminals": "n0"}),
    ):
        (time,) = best_times(lambda f=file, o=options: sg.read(f"{folder}/grid.{f}", **o), rounds=3)
        yield f"Reading {name}", f"{len(grid.costs) / time / 1e6:.1f} million edges a second"
    peak, printed = peak_megabytes(
        f"import json\nresult = sg.solve('{folder}/grid.stp', time_limit=30, threads=1)\n"
        "print(json.dumps([result.history_seconds[0], result.seconds, result.gap, result.history[0][1] / result.cost]))"
    )
    first, total, gap, ratio = json.loads(printed)
    yield (
        "Default solver, a million-vertex grid with 1,000 terminals, 30 s, one thread",
        f"first tree at {first:.1f} s, {ratio - 1:.1%} above the last; "
        f"ends at {total:.1f} s within {gap:.1%} of its bound; peak {peak:,.0f} MB",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, help="a small instance; default: a generated one")
    given = parser.parse_args().file
    print(f"{hardware()}\n\n{table(['What', 'Measured'], [])}", end="")
    with tempfile.TemporaryDirectory() as folder:
        path = given.resolve() if given else Path(folder, "random.stp")
        if not given:
            graphs.write_stp(graphs.random_graph(100, 200), str(path))
        for rows in (throughput(path), growth(path), commands(path, folder), large_files(folder)):
            for name, value in rows:
                print(f"| {name} | {value} |", flush=True)


if __name__ == "__main__":
    main()
