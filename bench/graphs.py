"""Seeded graph families, so that the benchmarks need no data."""

import numpy as np

import steiner_gpu as sg


def _instance(
    name: str, vertices: int, tails: np.ndarray, heads: np.ndarray, terminals: int, dearest: int
) -> sg.Instance:
    random = np.random.default_rng(vertices)
    costs = random.integers(1, dearest + 1, len(tails))
    return sg.Instance(
        range(1, vertices + 1), tails, heads, costs, random.choice(vertices, terminals, replace=False), name=name
    )


def random_graph(vertices: int, edges: int) -> sg.Instance:
    """A random tree and random further edges, costing 1 to 10, as in Beasley's sets."""
    random = np.random.default_rng(edges)
    tree = np.arange(1, vertices)
    tails = np.append(tree, random.integers(0, vertices, edges - len(tree)))
    heads = np.append(random.integers(0, tree), random.integers(0, vertices, edges - len(tree)))
    return _instance(f"random {vertices}/{edges}", vertices, tails, heads, vertices // 6, 10)


def grid(side: int, terminals: int | None = None) -> sg.Instance:
    cells = np.arange(side * side).reshape(side, side)
    tails, heads = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    return _instance(f"grid {side}x{side}", side * side, tails, heads, terminals or side, 100)


def complete(vertices: int) -> sg.Instance:
    return _instance(f"complete {vertices}", vertices, *np.triu_indices(vertices, 1), vertices // 4, 1000)


def write_stp(instance: sg.Instance, path: str) -> None:
    with open(path, "w") as file:
        file.write(f"SECTION Graph\nNodes {len(instance.labels)}\nEdges {len(instance.costs)}\n")
        edges = zip((instance.tails + 1).tolist(), (instance.heads + 1).tolist(), instance.costs.tolist(), strict=True)
        file.writelines(f"E {u} {v} {cost}\n" for u, v, cost in edges)
        file.write(f"END\nSECTION Terminals\nTerminals {len(instance.terminals)}\n")
        file.writelines([*(f"T {terminal + 1}\n" for terminal in instance.terminal_indices), "END\nEOF\n"])
