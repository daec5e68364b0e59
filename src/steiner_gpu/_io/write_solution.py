"""A tree as JSON, CSV, GraphML or PACE's solution format."""

import json
import re
from pathlib import Path

from .._model.errors import InputError, quote, warn
from .._model.instance import Instance
from .._model.result import Result
from .output import csv_text

FORMATS = ("json", "csv", "graphml", "pace")
_SUFFIXES = {".json": "json", ".csv": "csv", ".graphml": "graphml", ".xml": "graphml"}
_SUFFIXES |= dict.fromkeys((".sol", ".ost", ".pace", ".txt"), "pace")
_CANNOT_HOLD = {"pace": r"\s|[\x00-\x1f]|^$", "graphml": "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"}


def format_of(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: end the name in .json, .csv, .graphml or .sol (PACE), or give --output-format")
    return _SUFFIXES[path.suffix.lower()]


def check_labels(instance: Instance, kind: str) -> None:
    if kind in _CANNOT_HOLD and not isinstance(instance.labels, range):
        for label in filter(re.compile(_CANNOT_HOLD[kind]).search, map(str, instance.labels)):
            raise InputError(f"the {kind} format cannot hold the label {quote(label)}: write JSON or CSV")


def solution_text(instance: Instance, result: Result, kind: str) -> str:
    if kind == "json":
        return json.dumps(result.to_dict()) + "\n"
    if kind != "graphml" and not result.edges and (unlisted := set(result.vertices) - set(instance.terminals)):
        warn(f"the tree is the one vertex {quote(unlisted.pop())}, which a list of edges cannot show: write JSON")
    if kind == "csv":
        return csv_text(("source", "target", "cost"), result.edges)
    if kind == "pace":
        return f"VALUE {result.cost}\n" + "".join(f"{u} {v}\n" for u, v, _ in result.edges)
    return _graphml(instance, result)


def _graphml(instance: Instance, result: Result) -> str:
    from xml.sax.saxutils import quoteattr

    number_type = "long" if isinstance(result.cost, int) else "double"
    terminals = set(instance.terminals)
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
        f'  <key id="cost" for="graph" attr.name="cost" attr.type="{number_type}"/>',
        '  <key id="terminal" for="node" attr.name="terminal" attr.type="boolean"/>',
        f'  <key id="weight" for="edge" attr.name="weight" attr.type="{number_type}"/>',
        f'  <graph edgedefault="{"undirected" if instance.root_index is None else "directed"}">',
        f'    <data key="cost">{result.cost}</data>',
    ]
    for label in result.vertices:
        flag = "true" if label in terminals else "false"
        lines.append(f'    <node id={quoteattr(str(label))}><data key="terminal">{flag}</data></node>')
    for u, v, cost in result.edges:
        ends = f"source={quoteattr(str(u))} target={quoteattr(str(v))}"
        lines.append(f'    <edge {ends}><data key="weight">{cost}</data></edge>')
    return "\n".join([*lines, "  </graph>", "</graphml>", ""])
