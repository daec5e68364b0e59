"""Checks a tree against the instance as it was given."""

import numpy as np

from .._model.errors import InvalidSolutionError, quote, quote_some
from .._model.instance import Instance
from .forest import spanning_forest
from .graph import EdgeIds


def check_tree(instance: Instance, edges: EdgeIds) -> None:
    """Raise InvalidSolutionError unless the instance's `edges` are one tree that holds every terminal."""
    labels, terminals = instance.labels, instance.terminal_indices
    tails, heads = instance.tails[edges], instance.heads[edges]
    forest, component = spanning_forest(len(labels), tails, heads)
    if len(forest) < len(edges):
        edge = edges[np.setdiff1d(np.arange(len(edges)), forest)[0]]
        raise InvalidSolutionError(f"{instance._name_edge(edge)} closes a cycle or is listed twice")
    members = np.concatenate([terminals, tails])
    if not len(members):
        return
    apart = component[members] != component[members[0]]
    if apart[: len(terminals)].any():
        missing = [labels[i] for i in terminals[apart[: len(terminals)]].tolist()]
        message = f"these terminals are not joined to terminal {quote(labels[members[0]])}: "
        raise InvalidSolutionError(message + quote_some(missing, len(missing)))
    if apart.any():
        edge = edges[apart[len(terminals) :].argmax()]
        raise InvalidSolutionError(f"{instance._name_edge(edge)} is not joined to the rest of the tree")
    if instance.root_index is not None:
        entries = np.bincount(np.append(heads, instance.root_index))
        if entries.max() > 1:
            raise InvalidSolutionError(
                f"the arcs at vertex {quote(labels[int(entries.argmax())])} do not lead from the root"
            )
