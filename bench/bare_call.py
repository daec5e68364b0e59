"""A call with no options beside NetworkX's, on weighted grids, and how far its tree is from that of a long search."""

import argparse
import random
import time
from collections.abc import Callable
from statistics import fmean

import networkx as nx
from measuring import hardware, table

import steiner_gpu as sg


def weighted_grid(side: int, terminals: int, seed: int) -> tuple[nx.Graph, list[tuple[int, int]]]:
    draw, graph = random.Random(seed), nx.grid_2d_graph(side, side)
    nx.set_edge_attributes(graph, {edge: draw.uniform(1, 10) for edge in graph.edges}, "weight")
    return graph, draw.sample(list(graph), terminals)


def timed(solve: Callable[..., nx.Graph], *arguments: object, **keywords: object) -> tuple[float, float]:
    start = time.perf_counter()
    tree = solve(*arguments, **keywords)
    return time.perf_counter() - start, tree.size("weight")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=100)
    parser.add_argument("--terminals", type=int, default=30)
    parser.add_argument("--grids", type=int, default=10)
    parser.add_argument("--long", type=float, default=30, help="the long search's seconds")
    arguments = parser.parse_args()
    rows = []
    for seed in range(arguments.grids):
        problem = weighted_grid(arguments.side, arguments.terminals, seed)
        their_seconds, theirs = timed(nx.approximation.steiner_tree, *problem)
        seconds, ours = timed(sg.steiner_tree, *problem, threads=1)
        best = timed(sg.steiner_tree, *problem, threads=1, time_limit=arguments.long)[1]
        rows.append(
            [their_seconds, seconds, seconds / their_seconds, 100 * (theirs / best - 1), 100 * (ours / best - 1)]
        )
    columns = list(zip(*rows, strict=True))
    print(f"{hardware()}; {arguments.grids} grids of {arguments.side**2:,} vertices\n")
    header = ["", "NetworkX, s", "Ours, s", "Ratio", "NetworkX, % above", "Ours, % above"]
    print(table(header, [[name, *(f"{of(c):.3f}" for c in columns)] for name, of in (("Mean", fmean), ("Worst", max))]))


if __name__ == "__main__":
    main()
