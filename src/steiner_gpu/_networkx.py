"""A drop-in for NetworkX's `steiner_tree`."""

from collections.abc import Hashable, Iterable
from typing import Any

from ._model.convert import networkx_edges
from ._model.instance import Instance
from ._solve import solve


def steiner_tree(
    G: Any,
    terminal_nodes: Iterable[Hashable],
    weight: Hashable = "weight",
    method: str | None = None,
    *,
    root: Hashable = None,
    vertex_weight: Hashable = None,
    **options: Any,
) -> Any:
    """Return a new graph of G's class that holds the tree, with copies of G's attribute dictionaries.

    Args:
        weight: The edge attribute that holds the cost. An edge without it costs 1.
        method: Any of `solve`'s. NetworkX's "kou" and "mehlhorn" both give the distance-graph heuristic, `sdh`.
        root: Required for a directed graph: the tree's arcs lead away from it.
        vertex_weight: The node attribute that holds what a non-terminal costs when the tree uses it.
        options: `solve`'s keywords, such as `time_limit` and `seed`.
    """
    terminals = list(terminal_nodes) if isinstance(terminal_nodes, str) else terminal_nodes  # as NetworkX iterates it
    instance = Instance.from_networkx(G, terminals, weight=weight, root=root, vertex_weight=vertex_weight)
    result = solve(instance, method="sdh" if method in ("kou", "mehlhorn") else method or "auto", **options)
    edges = networkx_edges(G)
    tree = G.__class__()
    tree.graph.update(G.graph)
    tree.add_nodes_from((node, G.nodes[node]) for node in result.vertices)
    tree.add_edges_from(edges[index] for index in result.edge_indices)
    return tree
