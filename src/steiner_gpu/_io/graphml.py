"""GraphML, read with Expat so that errors have line numbers and entities are never expanded."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NoReturn
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from .._model.convert import COST_NAMES, EdgeTable, simple_name
from .._model.costs import Costs, checked_costs
from .._model.errors import InputError, quote, quote_some
from .._model.limits import check_size
from .._model.tables.numbers import looks_numeric, parse_column
from .source import Source


@dataclass
class _Elements:
    """The nodes or the edges, with their attributes' values by position."""

    lines: list[int] = field(default_factory=list)
    values: dict[str, dict[int, str]] = field(default_factory=lambda: defaultdict(dict))
    defaults: dict[str, str] = field(default_factory=dict)

    def column(self, name: str, missing: str) -> list[str]:
        default, values = self.defaults.get(name, missing), self.values.get(name, {})
        return [values.get(position, default) for position in range(len(self.lines))]

    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.values, *self.defaults]))


class GraphML:
    def __init__(self, source: Source) -> None:
        self._source = source
        self.labels: dict[str, int] = {}
        self.edge_directed: list[bool] = []
        self.graph_values: dict[str, str] = {}
        self._nodes, self._edges = _Elements(), _Elements()
        self._ends: list[str] = []
        self._keys: dict[str, tuple[str, str]] = {}  # id: (name, what it is for)
        self._directed: bool | None = None
        self._owner: _Elements | None = None
        self._key, self._text = "", ""
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not supported")
        try:
            parser.Parse(source.text, True)
        except expat.ExpatError as error:
            raise source.error(
                error.lineno, f"the XML is broken or truncated: {expat.ErrorString(error.code)}"
            ) from None
        if self._directed is None:
            raise source.error(1, "the XML holds no GraphML graph")
        check_size(len(self.labels), len(self.edge_directed), source.name)

    def _refuse(self, cause: str) -> NoReturn:
        raise self._source.error(self._parser.CurrentLineNumber, cause)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        try:
            if tag == "data":
                self._key, self._text = attributes["key"], ""
            elif tag == "edge":
                self._ends += attributes["source"], attributes["target"]
                directed = attributes.get("directed")
                self.edge_directed.append(bool(self._directed) if directed is None else directed in ("true", "1"))
                self._open(self._edges)
            elif tag == "node":
                if self.labels.setdefault(attributes["id"], len(self.labels)) != len(self._nodes.lines):
                    self._refuse(f"node {quote(attributes['id'])} is declared twice")
                self._open(self._nodes)
            elif tag == "key":
                self._key = attributes["id"]
                self._keys[self._key] = attributes.get("attr.name", self._key), attributes.get("for", "all")
            elif tag == "default":
                self._text = ""
            elif tag == "graph" and self._directed is None:
                self._directed = attributes.get("edgedefault") == "directed"
            elif tag in ("graph", "hyperedge"):
                self._refuse("hyperedges, nested graphs and several graphs in one file are not supported")
        except KeyError as missing:
            self._refuse(f"<{tag}> has no {missing} attribute")

    def _open(self, elements: _Elements) -> None:
        elements.lines.append(self._parser.CurrentLineNumber)
        self._owner = elements

    def _characters(self, text: str) -> None:
        self._text = text if self._text.isspace() else self._text + text

    def _end(self, name: str) -> None:
        tag = name.rpartition(" ")[2]
        if tag in ("node", "edge"):
            self._owner = None
        elif tag in ("data", "default"):
            attribute, domain = self._keys.get(self._key, (self._key, "all"))
            value, self._text = self._text.strip(), ""
            if tag == "default":
                for kind, elements in (("node", self._nodes), ("edge", self._edges)):
                    if domain in (kind, "all"):
                        elements.defaults[attribute] = value
            elif self._owner:
                self._owner.values[attribute][len(self._owner.lines) - 1] = value
            else:
                self.graph_values[attribute] = value

    def _costs(self, elements: _Elements, name: str, missing: str) -> Costs:
        def place(position: int) -> str:
            return self._source.place(elements.lines[position])

        if name not in elements.names():
            known = quote_some(elements.names(), len(elements.names())) or "none"
            raise InputError(f"{self._source.name}: there is no attribute {quote(name)}; there are: {known}")
        cells = elements.column(name, missing)
        for position, cell in enumerate(cells):
            if "," in cell:
                raise InputError(f"{place(position)}: the cost {quote(cell)} is not a number")
        return checked_costs(parse_column(cells, place, "cost", ".", " "), place)

    def edges(self, weight: str | None) -> tuple[EdgeTable, bool]:
        """Return the edges, and whether the file gave their costs. A missing cost is 1."""
        try:
            ends = np.fromiter(map(self.labels.__getitem__, self._ends), np.int32, len(self._ends))
        except KeyError as unknown:
            line = self._edges.lines[self._ends.index(unknown.args[0]) // 2]
            raise self._source.error(line, f"the edge's end {quote(unknown.args[0])} is not a declared node") from None
        weight = weight or self._find_weight()
        costs = np.ones(len(ends) // 2, np.int64) if weight is None else self._costs(self._edges, weight, "1")
        return EdgeTable(list(self.labels), ends[0::2], ends[1::2], costs), weight is not None

    def _find_weight(self) -> str | None:
        names = self._edges.names()
        usual = ["weight"] if "weight" in names else [name for name in names if simple_name(name) in COST_NAMES]
        if len(usual) == 1:
            return usual[0]
        numeric = usual or [
            name
            for name in names
            if name not in ("id", "key") and any(map(looks_numeric, self._edges.column(name, "")[:20]))
        ]
        if numeric:
            raise InputError(
                f"{self._source.name}: cannot tell which of {quote_some(numeric, len(numeric))} is the cost: "
                "choose with --weight NAME"
            )
        return None

    def vertex_costs(self, name: str) -> Costs:
        return self._costs(self._nodes, name, "0")

    def terminals(self) -> NDArray[Any] | None:
        for name in self._nodes.names():
            if simple_name(name) in ("terminal", "isterminal"):
                return np.flatnonzero([value.lower() in ("true", "1", "yes") for value in self._nodes.column(name, "")])
        return None

    def coordinates(self) -> NDArray[np.float64] | None:
        if not {"x", "y"} <= set(self._nodes.names()):
            return None
        try:
            return np.array([self._nodes.column(axis, "nan") for axis in "xy"], np.float64).T
        except ValueError:
            return None  # they only decorate a plot
