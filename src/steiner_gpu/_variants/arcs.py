"""Vertex costs as arc costs: a tree directed from a root enters each of its other vertices exactly once."""

import numpy as np

from .._graph.graph import Graph


def as_arcs(graph: Graph) -> Graph:
    """Return a directed graph on the same vertices, with no vertex costs, whose trees weigh what the graph's do."""
    tails, heads, weights = graph.tails, graph.heads, graph.weights
    if graph.root is None:
        tails, heads, weights = np.append(tails, heads), np.append(heads, tails), np.append(weights, weights)
    if graph.gene_weights is not None:
        weights = weights + np.append(graph.gene_weights, np.zeros(graph.vertices - graph.genes, np.int64))[heads]
    order = np.argsort(weights, kind="stable")
    root = graph.genes if graph.root is None else graph.root
    return Graph(graph.vertices, graph.genes, tails[order], heads[order], weights[order], root)
