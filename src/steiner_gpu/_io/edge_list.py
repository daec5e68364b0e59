"""Edge lists: CSV, TSV or white space. Labels stay text."""

import unicodedata
from collections.abc import Sequence

import numpy as np

from .._model.convert import COST_NAMES, SOURCE_NAMES, TARGET_NAMES, EdgeTable, simple_name
from .._model.costs import checked_costs
from .._model.errors import InputError, quote, warn
from .._model.limits import check_size
from .cells import number_cells
from .source import Source
from .table import Table, read_table

_HEADER_NAMES = {*SOURCE_NAMES, *TARGET_NAMES, *COST_NAMES, "x", "y"}
_ROW_NUMBER_NAMES = ("", "id", "index", "edge", "edgeid", "key", "no", "row", "unnamed0")
# Larger files are written by programs, which spell a label one way.
_MOST_TYPED_LABELS = 20_000


def read_edge_list(
    source: Source,
    columns: Sequence[str | int] | None = None,
    weight: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
) -> tuple[EdgeTable, bool]:
    """Return the edges, and whether the file gave their costs."""
    given_names = {simple_name(name) for name in (*(columns or ()), weight) if name}
    table = read_table(source, delimiter, _HEADER_NAMES | given_names)
    if not table.lines or len(table.columns) < 2:
        if table.header:
            return EdgeTable([], np.empty(0, np.int32), np.empty(0, np.int32), []), True
        raise source.error(1, "this is not an STP, PACE, OR-Library or GraphML file, nor a list of edges")
    check_size(0, len(table.lines), source.name)
    tail, head, cost = _choose_columns(table, columns, weight)
    labels, tails, heads = number_cells(table.columns[tail], table.columns[head])
    if "" in labels:
        empty = labels.index("")
        raise InputError(
            f"{table.place(int(((tails == empty) | (heads == empty)).argmax()))}: an end of the edge is missing"
        )
    _check_preamble(table, labels, (tail, head), cost)
    _warn_of_lookalikes(source, labels)
    if cost is None:
        return EdgeTable(labels, tails, heads, np.ones(len(tails), np.int64)), False
    if table.header and simple_name(table.header[cost]) not in {*COST_NAMES, *given_names} and columns is None:
        warn(f"{source.name}: costs are read from column {quote(table.header[cost])}; --weight names another")
    return EdgeTable(labels, tails, heads, checked_costs(table.numbers(cost, "cost", decimal), table.place)), True


def _choose_columns(table: Table, given: Sequence[str | int] | None, weight: str | None) -> tuple[int, int, int | None]:
    cost = None if weight is None else table.find(weight)
    if given is not None:
        found = [table.find(column) for column in given]
        if len(found) not in (2, 3) or len(set(found)) < len(found):
            raise InputError("--columns takes different columns for the two ends and, if there is one, the cost")
        return found[0], found[1], found[2] if len(found) == 3 else cost

    def unclear(what: str, flag: str) -> InputError:
        line = table.preamble[-1][0] if table.header else table.lines[0]
        return table.source.error(line, f"cannot tell {what} among {table.describe()}: choose with {flag}")

    if table.named(("x",)) and table.named(("y",)) and not table.named(SOURCE_NAMES + COST_NAMES):
        raise InputError(f"{table.source.name} lists points: add --metric rectilinear, or name its ends with --columns")
    if cost is None and (named := table.named(COST_NAMES)):
        if len(named) > 1:
            raise unclear("which column is the cost", "--weight NAME")
        cost = named[0]
    rest = [column for column, cells in enumerate(table.columns) if column != cost and any(cells)]
    sources, targets = (
        [column for column in table.named(names) if column in rest] for names in (SOURCE_NAMES, TARGET_NAMES)
    )
    row_numbers = table.named(_ROW_NUMBER_NAMES) if len(rest) > 2 else []
    rest = [column for column in rest if column not in row_numbers]
    if len(sources) == len(targets) == 1:
        ends = sources + targets
    else:
        words = [column for column in rest if not table.is_numeric(column)]
        # Without names to go by, the ends come first, unless the only other column holds the only numbers.
        ends = words if len(words) == 2 and len(rest) == 3 and cost is None and table.header else rest[:2]
        if len(ends) < 2 or (table.header and len(rest) > (3 if cost is None else 2)):
            raise unclear("which columns are the ends of the edges", "--columns FROM,TO,COST")
    others = [column for column in rest if column not in ends]
    if cost is None and others:
        numeric = [column for column in others if table.is_numeric(column)]
        if len(others) > 1 and (len(numeric) != 1 or (not table.header and numeric != others[:1])):
            raise unclear("which column is the cost", "--columns FROM,TO,COST, or FROM,TO for costs of 1")
        cost = (numeric or others)[0]
    return ends[0], ends[1], cost


def _check_preamble(table: Table, labels: Sequence[object], ends: tuple[int, int], cost: int | None) -> None:
    """Refuse to take a faulty first edge for a title or a header."""
    for line, cells in table.preamble:
        if len(cells) <= max(ends) or (cells is table.header and table.named(COST_NAMES)):
            continue
        if any(cells[end] in labels for end in ends):
            given = cells[cost] if cost is not None and cost < len(cells) else ""
            cause = f"the cost {quote(given)} is not a number" if given else "the cost is missing"
            raise table.source.error(line, f"{cause}; if this line is a header, name its cost column 'cost'")


def _warn_of_lookalikes(source: Source, labels: Sequence[object]) -> None:
    spellings: dict[str, str] = {}
    for label in map(str, labels) if len(labels) <= _MOST_TYPED_LABELS else ():
        plain = " ".join(unicodedata.normalize("NFKC", label).casefold().rstrip(".").split())
        if len(plain) > 2 and spellings.setdefault(plain, label) != label:
            warn(f"{source.name}: {quote(spellings[plain])} and {quote(label)} are read as different vertices")
            return
