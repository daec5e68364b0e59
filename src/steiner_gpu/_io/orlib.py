"""OR-Library's format: the vertex and edge counts, the edges, the terminal count, the terminals."""

import re
from itertools import islice

import numpy as np

from .._model.costs import checked_costs
from .._model.errors import InputError
from .._model.instance import Instance
from .._model.limits import check_size
from .numbers import parse_column, parse_count
from .source import Source


def read_orlib(source: Source) -> Instance:
    tokens = source.text.split()

    def place(index: int) -> str:
        token = next(islice(re.finditer(r"\S+", source.text), min(index, len(tokens) - 1), None))
        return source.place(source.text.count("\n", 0, token.start()) + 1)

    def count_at(index: int, role: str) -> int:
        if index >= len(tokens):
            raise InputError(f"{place(index)}: the file stops before its {role}: it is truncated")
        count = parse_count(tokens[index], place(index), role)
        if count < 0:
            raise InputError(f"{place(index)}: the {role} is negative")
        return count

    def vertices_at(indices: range) -> np.ndarray:
        cells = tokens[indices.start : indices.stop : indices.step]
        numbers = parse_column(cells, lambda i: place(indices[i]), "vertex", ".", " ")
        bad = ~((numbers >= 1) & (numbers <= vertices) & (numbers == np.floor(numbers)))
        if bad.any():
            index = indices[int(bad.argmax())]
            raise InputError(f"{place(index)}: vertex {tokens[index][:40]} is out of range: expected 1 to {vertices}")
        return numbers.astype(np.int32) - 1

    vertices, edges = count_at(0, "vertex count"), count_at(1, "edge count")
    check_size(vertices, edges, place(0))
    end = 2 + 3 * edges
    if len(tokens) < end:
        raise InputError(
            f"{place(end)}: the file stops after {(len(tokens) - 2) // 3} of {edges} edges: it is truncated"
        )
    tails, heads = vertices_at(range(2, end, 3)), vertices_at(range(3, end, 3))
    numbers = parse_column(tokens[4:end:3], lambda i: place(4 + 3 * i), "cost", ".", " ")
    costs = checked_costs(numbers, lambda i: place(4 + 3 * i))
    declared, listed = count_at(end, "terminal count"), len(tokens) - end - 1
    if listed != declared:
        cause = "it is truncated" if listed < declared else "a count is wrong"
        raise InputError(f"{place(end + declared + 1)}: {declared} terminals are declared and {listed} follow: {cause}")
    terminals = vertices_at(range(end + 1, len(tokens)))
    return Instance(range(1, vertices + 1), tails, heads, costs, terminals, name=source.stem)
