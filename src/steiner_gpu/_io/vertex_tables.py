"""Files that list vertices: terminals, vertex costs and points."""

import csv
import os
import unicodedata
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from .._model.convert import COST_NAMES, simple_name
from .._model.costs import Costs, checked_costs
from .._model.errors import InputError, quote
from .._model.instance import Instance
from .._model.labels import Indices, plain
from .source import Source, open_source
from .table import read_table

_LABEL_NAMES = ("vertex", "node", "label", "name", "id", "terminal", "point", "pin")


class LabelIndex:
    """Finds vertices by their labels as text, however the accents in them were typed."""

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = labels
        # Sorted hashes are several times quicker to build than a dictionary, and few labels are ever looked up.
        hashes = np.fromiter(map(hash, map(str, () if isinstance(labels, range) else labels)), np.int64)
        self._order = np.argsort(hashes)
        self._hashes = hashes[self._order]

    def get(self, text: str) -> int | None:
        if isinstance(self._labels, range):
            known = text.isascii() and text.isdigit() and len(text) < 19 and int(text) in self._labels
            return self._labels.index(int(text)) if known else None
        for form in (text, text.strip(), unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)):
            matches = slice(self._hashes.searchsorted(hash(form)), self._hashes.searchsorted(hash(form), "right"))
            for vertex in self._order[matches].tolist():
                if str(self._labels[vertex]) == form:
                    return int(vertex)
        return None

    def find(self, text: str, role: str, place: str) -> int:
        if (vertex := self.get(text)) is None:
            raise InputError(f"{place}: {role} {quote(text)} is not a vertex of the graph")
        return vertex


def read_terminals(
    given: str | os.PathLike[str] | Iterable[Hashable], index: LabelIndex, graph_name: str, encoding: str | None
) -> Indices:
    """`given` is a file of labels, a string of labels separated by commas, or the labels themselves."""
    if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):
        return _read_terminal_file(open_source(given, encoding), index)
    if isinstance(given, str):
        texts = _split_labels(given, index)
        if len(texts) == 1 and index.get(texts[0]) is None:
            raise InputError(f"{graph_name}: terminal {quote(given)} is not a vertex of the graph, nor a file")
    else:
        texts = [str(plain(label)) for label in given]
    return np.array([index.find(text, "terminal", graph_name) for text in texts], np.int32)


def _split_labels(line: str, index: LabelIndex) -> list[str]:
    if index.get(line.strip()) is not None:
        return [line.strip()]
    splits = []
    for delimiter in ",;\t ":
        try:
            cells = next(csv.reader([line.strip()], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            cells = [line]
        splits.append([cell.strip() for cell in cells if cell.strip()])
    # Where no way of splitting gives labels alone, the best one names the label at fault.
    return max(splits, key=lambda cells: sum(index.get(cell) is not None for cell in cells) / max(len(cells), 1))


def _read_terminal_file(source: Source, index: LabelIndex) -> Indices:
    terminals: list[int] = []
    for line, text in enumerate(source.text.split("\n"), 1):
        labels = _split_labels(text, index)
        is_heading = not terminals and simple_name(text).removesuffix("s") in _LABEL_NAMES
        if labels and (is_heading or text.startswith(("#", "sep="))) and index.get(labels[0]) is None:
            continue
        terminals += [index.find(label, "terminal", source.place(line)) for label in labels]
    return np.array(terminals, np.int32)


def read_vertex_costs(source: Source, index: LabelIndex, vertices: int, decimal: str | None) -> Costs:
    """Rows of a label and a cost. A vertex that is not listed is free."""
    table = read_table(source, None, _LABEL_NAMES + COST_NAMES)
    label_columns, cost_columns = table.named(_LABEL_NAMES), table.named(COST_NAMES)
    if len(table.columns) == 2:
        cost_columns = cost_columns or [0 if label_columns == [1] else 1]
        label_columns = [1 - cost_columns[0]]
    if len(label_columns) != 1 or len(cost_columns) != 1:
        raise source.error(1, f"expected columns named 'vertex' and 'cost', and found {table.describe()}")
    for line, cells in table.preamble:
        if len(cells) <= len(table.columns) and not table.named(COST_NAMES) and index.get(cells[0]) is not None:
            raise source.error(line, f"vertex {quote(cells[0])} has no numeric cost")
    given = checked_costs(table.numbers(cost_columns[0], "cost", decimal), table.place)
    costs, seen = np.zeros(vertices, given.dtype), set()
    for row, label in enumerate(table.columns[label_columns[0]]):
        vertex = index.find(label, "label", table.place(row))
        if vertex in seen and costs[vertex] != given[row]:
            raise InputError(f"{table.place(row)}: vertex {quote(label)} already has another cost")
        seen.add(vertex)
        costs[vertex] = given[row]
    return costs


def read_points(
    source: Source, columns: Sequence[str | int] | None, delimiter: str | None, decimal: str | None
) -> Instance:
    """Rows of x and y, with a label or else numbered from 1."""
    table = read_table(source, delimiter, {"x", "y", *_LABEL_NAMES, *map(simple_name, columns or ())})
    axes = table.named(("x",)) + table.named(("y",))
    if columns is not None:
        axes = [table.find(column) for column in columns]
    elif len(axes) != 2:
        axes = [column for column in range(len(table.columns)) if len(table.columns) == 2 or table.is_numeric(column)]
    if len(axes) != 2 or not table.lines or (columns is None and table.named(("z",))):
        raise source.error(1, f"cannot tell x and y among {table.describe()}: choose with --columns X,Y")
    points = np.column_stack([table.numbers(column, "coordinate", decimal) for column in axes])
    if not np.isfinite(points).all():
        raise InputError(f"{table.place(int(np.isfinite(points).all(axis=1).argmin()))}: a coordinate is not finite")
    others = [column for column in range(len(table.columns)) if column not in axes]
    names = [column for column in table.named(_LABEL_NAMES) if column in others] or others[: len(others) == 1]
    labels: Sequence[Hashable] = list(table.columns[names[0]]) if names else ()
    if labels and simple_name(labels[-1]) in ("total", "totals", "sum"):
        raise InputError(f"{table.place(len(points) - 1)}: this looks like a row of totals: remove it, or rename it")
    if len(set(labels) - {""}) != len(points):
        labels = range(1, len(points) + 1)
    return replace(Instance.from_points(points, labels), name=source.stem)
